/* The process grid over which matrices are dealt out in square blocks. */
#ifndef QIS_LINALG_GRID_H
#define QIS_LINALG_GRID_H

#include "comm/comm.h"

typedef struct {
    int rows, columns;
    int block;
} GridShape;

/* The squarest grid, on as many of the ranks as can each get a block of a matrix of this order. */
GridShape grid_shape(size_t order, int ranks);

typedef struct {
    Comm comm; /* of size 0 on a rank that is left out */
    GridShape shape;
    int row, column;
    bool has_context;
    int context; /* of BLACS */
} Grid;

/* One rank by itself, without BLACS. */
#define GRID_ALONE ((Grid){.comm = COMM_ALONE, .shape = {1, 1, 1 << 30}})

/* Collective over `comm`. */
bool grid_open(Grid *grid, const Comm *comm, GridShape shape, Error *error);

/* The same for `count` grids side by side, of which a rank gets the one that it is in. */
bool grid_open_among(Grid *grid, const Comm *comm, GridShape shape, int count, Error *error);
void grid_close(Grid *grid);

static inline bool grid_has_me(const Grid *grid)
{
    return grid->comm.size > 0;
}

/* Sums over the ranks of this grid column, onto the one in grid row `row`. */
void grid_sum_to_row(const Grid *grid, double *values, size_t count, int row);

#endif
