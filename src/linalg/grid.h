/* The two-dimensional BLACS process grid over which a matrix is distributed block-cyclically, as ScaLAPACK
 * and ELPA require. */
#ifndef QIS_LINALG_GRID_H
#define QIS_LINALG_GRID_H

#include "comm/comm.h"

typedef struct {
    int rows, columns; /* the numbers of rows and columns of ranks */
    /* The matrix is distributed in blocks of block x block elements. */
    int block;
} GridShape;

/* The most nearly square grid for an order x order matrix. It uses as many of the ranks as can each get at
 * least one block. */
GridShape grid_shape(size_t order, int ranks);

typedef struct {
    Comm comm; /* the grid's ranks; of size 0 on a rank that is not in the grid */
    GridShape shape;
    int row, column; /* this rank's position in the grid */
    /* Whether `context` has been created, so that grid_close must release it. */
    bool has_context;
    int context; /* the BLACS context */
} Grid;

/* A grid of one rank, which does not use BLACS. */
#define GRID_ALONE ((Grid){.comm = COMM_ALONE, .shape = {1, 1, 1 << 30}})

/* Makes a grid of the first rows x columns ranks. Collective over `comm`. */
bool grid_open(Grid *grid, const Comm *comm, GridShape shape, Error *error);

/* Makes `count` separate grids of the same shape, and gives each rank the grid that it belongs to. Any ranks
 * that are left over belong to none. Collective over `comm`. */
bool grid_open_among(Grid *grid, const Comm *comm, GridShape shape, int count, Error *error);
void grid_close(Grid *grid);

/* Whether the calling rank belongs to the grid. */
static inline bool grid_has_me(const Grid *grid)
{
    return grid->comm.size > 0;
}

/* Sums `values` over the ranks of this grid column. The rank in grid row `row` gets the result. Collective
 * over the column. */
void grid_sum_to_row(const Grid *grid, double *values, size_t count, int row);

#endif
