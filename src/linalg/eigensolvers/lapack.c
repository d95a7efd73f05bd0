/* LAPACK's divide-and-conquer eigensolvers dsyevd and zheevd, on one rank. */
#include "linalg/eigensolvers/eigensolver.h"
#include "linalg/eigensolvers/workspace.h"
#include "linalg/fortran.h"

/* Calls dsyevd or zheevd and returns its INFO. Any eigenvectors overwrite `matrix`. */
static int call_lapack(Matrix *matrix, double *levels, Matrix *vectors, const Workspace *space)
{
    const char *job = vectors ? "V" : "N";
    const int order = (int)matrix->order, stride = (int)matrix->stride;
    int info = 0;
    if (matrix->parts == 2)
        zheevd_(job, "L", &order, matrix->data, &stride, levels, space->work, &space->size, space->real_work,
                &space->real_size, space->integer_work, &space->integer_size, &info, 1, 1);
    else
        dsyevd_(job, "L", &order, matrix->data, &stride, levels, space->work, &space->size,
                space->integer_work, &space->integer_size, &info, 1, 1);
    return info;
}

static bool solve_by_lapack(Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    /* The workspace that zheevd asks for is too small for the faster, blocked back-transformation of the
     * eigenvectors, so add some. A small matrix has no blocks, and zeroing that space would take longer than
     * its solution. */
    const double padding = matrix->order > 32 ? 64.0 * (double)(matrix->order + 65) : 0;
    TRY(workspace_solve(call_lapack, "LAPACK", padding, matrix, levels, vectors, error));
    if (vectors)
        matrix_copy(vectors, matrix);
    return true;
}

const Eigensolver eigensolver_lapack = {.name = "lapack",
                                        .real_peak_memory = 4,
                                        .complex_peak_memory = 4,
                                        .largest_array = {2, 2},
                                        .solve = solve_by_lapack};
