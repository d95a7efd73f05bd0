/* ScaLAPACK's distributed eigensolver. Eigenvectors are computed by divide and conquer, because the other
 * drivers have failed on the degenerate spectra that spin systems have. */
#include "linalg/eigensolvers/eigensolver.h"
#include "linalg/eigensolvers/workspace.h"
#include "linalg/fortran.h"

/* Calls the routine for a real or a complex matrix, with or without eigenvectors, and returns its INFO. */
static int call_scalapack(Matrix *matrix, double *levels, Matrix *vectors, const Workspace *space)
{
    const int order = (int)matrix->order, origin = 1;
    int info = 0, a[9], z[9];
    matrix_descriptor(matrix, a);
    matrix_descriptor(vectors ? vectors : matrix, z);
    if (!vectors && matrix->parts == 2)
        pzheev_("N", "L", &order, matrix->data, &origin, &origin, a, levels, matrix->data, &origin, &origin,
                z, space->work, &space->size, space->real_work, &space->real_size, &info, 1, 1);
    else if (!vectors)
        pdsyev_("N", "L", &order, matrix->data, &origin, &origin, a, levels, matrix->data, &origin, &origin,
                z, space->work, &space->size, &info, 1, 1);
    else if (matrix->parts == 2)
        pzheevd_("V", "L", &order, matrix->data, &origin, &origin, a, levels, vectors->data, &origin, &origin,
                 z, space->work, &space->size, space->real_work, &space->real_size, space->integer_work,
                 &space->integer_size, &info, 1, 1);
    else
        pdsyevd_("V", "L", &order, matrix->data, &origin, &origin, a, levels, vectors->data, &origin, &origin,
                 z, space->work, &space->size, space->integer_work, &space->integer_size, &info, 1, 1);
    return info;
}

static bool solve_by_scalapack(Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    /* The workspace query omits what pdormtr and pdlasrt need. Without this padding the eigenvectors
     * are wrong, although INFO is 0. */
    const double block = matrix->grid->shape.block;
    const double padding = 4 * block * ((double)matrix->order + 2 * block) + 16 * (double)matrix->order;
    return workspace_solve(call_scalapack, "ScaLAPACK", padding, matrix, levels, vectors, error);
}

const Eigensolver eigensolver_scalapack = {.name = "scalapack",
                                           .is_distributed = true,
                                           .real_peak_memory = 4,
                                           .complex_peak_memory = 4.5,
                                           .largest_array = {2, 3},
                                           .solve = solve_by_scalapack};
