/* ScaLAPACK's divide and conquer. Its other drivers have failed on degenerate spectra, such as spins have. */
#include "linalg/eigensolvers/eigensolver.h"
#include "linalg/eigensolvers/workspace.h"
#include "linalg/fortran.h"

static int call(Matrix *matrix, double *levels, Matrix *vectors, const Workspace *space)
{
    const int order = (int)matrix->order, origin = 1;
    int info = 0, a[9], z[9];
    matrix_describe(matrix, a);
    matrix_describe(vectors ? vectors : matrix, z);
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

static bool solve(Matrix *matrix, double *levels, Matrix *vectors, Error *error)
{
    SCOPED_POOL(scratch);
    Workspace space;
    workspace_query(&space);
    int info = call(matrix, levels, vectors, &space);
    if (info == 0) {
        /* The query leaves out what pdormtr and pdlasrt need; without it, INFO is 0 and the vectors wrong. */
        const double block = matrix->grid->shape.block;
        const double padding = 4 * block * ((double)matrix->order + 2 * block) + 16 * (double)matrix->order;
        TRY(comm_agree(&matrix->grid->comm, workspace_take(&space, &scratch, matrix->parts, padding, error),
                       error));
        info = call(matrix, levels, vectors, &space);
    }
    return info == 0 || FAIL(error, "ScaLAPACK's eigensolver failed with INFO = %d", info);
}

const Eigensolver eigensolver_scalapack = {.name = "scalapack",
                                           .is_distributed = true,
                                           .real_shares = 4,
                                           .complex_shares = 4.5,
                                           .largest_array = {2, 3},
                                           .solve = solve};
