#include "linalg/eigensolvers/workspace.h"

#include <limits.h>

/* Allocates each work array with the size that the query has left in its first element, plus `padding`.
 * `parts` is the number of doubles in a matrix element: 1 if real, 2 if complex. */
static bool allocate_arrays(Workspace *space, Pool *pool, size_t parts, double padding, Error *error)
{
    const double size = *space->work + padding, real_size = *space->real_work + padding;
    if (*space->work < 1 || *space->real_work < 0 || size > INT_MAX || real_size > INT_MAX)
        return FAIL(error, "the eigensolver's 32-bit workspace is too small for this matrix; use more ranks");
    space->size = (int)size;
    space->real_size = (int)real_size;
    space->integer_size = *space->integer_work + (int)padding;
    space->work = ALLOC(pool, double, (size_t)size *parts);
    space->real_work = ALLOC(pool, double, (size_t)real_size);
    space->integer_work = ALLOC(pool, int, (size_t)space->integer_size);
    return pool_check(pool, error);
}

bool workspace_solve(EigenRoutine *routine, const char *library, double padding, Matrix *matrix,
                     double *levels, Matrix *vectors, Error *error)
{
    SCOPED_POOL(scratch);
    /* The query writes the size that it wants, which may be a complex number, at the start of each array. */
    Workspace space = {(double[2]){0}, (double[2]){0}, (int[1]){0}, -1, -1, -1};
    int info = routine(matrix, levels, vectors, &space);
    if (info == 0) {
        const bool is_allocated = allocate_arrays(&space, &scratch, matrix->parts, padding, error);
        TRY(comm_agree(&matrix->grid->comm, is_allocated, error));
        info = routine(matrix, levels, vectors, &space);
    }
    return info == 0 || FAIL(error, "%s's eigensolver failed with INFO = %d", library, info);
}
