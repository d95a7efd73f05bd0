#include "linalg/grid.h"

#include "linalg/fortran.h"

/* The preferred and the least edge length of the square blocks in which a matrix is distributed. */
enum { BEST_BLOCK = 32, SMALLEST_BLOCK = 2 };

GridShape grid_shape(size_t order, int ranks)
{
    for (;; ranks--) {
        GridShape shape = {.rows = 1, .block = BEST_BLOCK};
        for (int rows = 1; rows * rows <= ranks; rows++)
            if (ranks % rows == 0)
                shape.rows = rows;
        shape.columns = ranks / shape.rows;
        /* ELPA fails if a rank has no rows or no columns. */
        while (shape.block > SMALLEST_BLOCK && (size_t)shape.block * (size_t)shape.columns > order)
            shape.block /= 2;
        if (ranks == 1 || (size_t)shape.block * (size_t)shape.columns <= order)
            return shape;
    }
}

bool grid_open(Grid *grid, const Comm *comm, GridShape shape, Error *error)
{
    return grid_open_among(grid, comm, shape, 1, error);
}

bool grid_open_among(Grid *grid, const Comm *comm, GridShape shape, int count, Error *error)
{
    const int own = comm->rank / (shape.rows * shape.columns);
    *grid = (Grid){.shape = shape};
    TRY(comm_open_group(&grid->comm, comm, own < count ? own : -1, error));
    bool placed = true;
    if (grid_has_me(grid)) {
        grid->context = grid->comm.handle;
        blacs_gridinit_(&grid->context, "Row", &shape.rows, &shape.columns);
        blacs_gridinfo_(&grid->context, &shape.rows, &shape.columns, &grid->row, &grid->column);
        placed = grid->has_context = grid->row >= 0;
    }
    return comm_agree(comm, placed || FAIL(error, "BLACS could not make a process grid"), error);
}

void grid_close(Grid *grid)
{
    if (grid->has_context)
        blacs_gridexit_(&grid->context);
    comm_close(&grid->comm);
    *grid = GRID_ALONE;
}

void grid_sum_to_row(const Grid *grid, double *values, size_t count, int row)
{
    const int length = (int)count, one = 1;
    if (grid->shape.rows > 1)
        dgsum2d_(&grid->context, "Column", " ", &length, &one, values, &length, &row, &grid->column);
}
