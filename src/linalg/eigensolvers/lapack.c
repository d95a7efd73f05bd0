/* LAPACK's divide and conquer, on one rank. */
#include "linalg/eigensolvers/eigensolver.h"
#include "linalg/eigensolvers/workspace.h"
#include "linalg/fortran.h"

static int call(const char *job, Matrix *matrix, double *levels, const Workspace *space)
{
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

static bool solve(Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    SCOPED_POOL(scratch);
    Workspace space;
    workspace_query(&space);
    const char *job = vectors ? "V" : "N";
    int info = call(job, matrix, levels, &space);
    if (info == 0) {
        /* zheevd asks for too little to transform the eigenvectors back in blocks. */
        TRY(workspace_take(&space, &scratch, matrix->parts, 64.0 * (double)(matrix->order + 65), error));
        info = call(job, matrix, levels, &space);
    }
    pool_free(&scratch);
    if (vectors)
        matrix_copy(vectors, matrix);
    return info == 0 || FAIL(error, "LAPACK's eigensolver failed with INFO = %d", info);
}

const Eigensolver eigensolver_lapack = {
    .name = "lapack", .real_shares = 4, .complex_shares = 4, .largest_array = {2, 2}, .solve = solve};
