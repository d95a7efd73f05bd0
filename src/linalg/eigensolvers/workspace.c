#include "linalg/eigensolvers/workspace.h"

#include <limits.h>

void workspace_query(Workspace *space)
{
    *space = (Workspace){.work = space->answer,
                         .real_work = space->answer + 2,
                         .integer_work = &space->integer_answer,
                         .size = -1,
                         .real_size = -1,
                         .integer_size = -1};
}

bool workspace_take(Workspace *space, Pool *pool, size_t parts, double padding, Error *error)
{
    const double size = space->answer[0] + padding, real_size = space->answer[2] + padding;
    if (space->answer[0] < 1 || space->answer[2] < 0 || size > INT_MAX || real_size > INT_MAX)
        return FAIL(error, "the eigensolver's 32-bit workspace is too small for this matrix; use more ranks");
    space->size = (int)size;
    space->real_size = (int)real_size;
    space->integer_size = space->integer_answer + (int)padding;
    space->work = TAKE(pool, double, (size_t)size *parts);
    space->real_work = TAKE(pool, double, (size_t)real_size);
    space->integer_work = TAKE(pool, int, (size_t)space->integer_size);
    return pool_check(pool, error);
}
