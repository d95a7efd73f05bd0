/* Dense matrices of one sector, on the grid that it is assigned to. */
#ifndef QIS_ENGINE_SECTORS_EIGENPAIRS_H
#define QIS_ENGINE_SECTORS_EIGENPAIRS_H

#include "engine/sectors/crew.h"
#include "engine/sectors/store.h"

/* Every rank of a grid needs a block. A sector that turns out too small for that is left to the first. */
Grid eigenpairs_grid(const Assignment *assignment, size_t order);

static inline const Eigensolver *eigenpairs_solver(const Assignment *assignment, const Grid *grid)
{
    return grid->has_context ? assignment->solver : &eigensolver_lapack;
}

void eigenpairs_add_sparse(Matrix *matrix, const Sparse *sparse, double weight);

/* Collective over the assigned grid. Gives the block of a sector the levels of the magnet's pivot. Only the
 * grid's first rank gets their number; the others get 0. */
bool eigenpairs_of_pivot(const Assignment *assignment, BlockStore *store, size_t sector, Error *error);

/* Collective over the matrix's grid. Each panel of eigenvectors is put together in `panel` on one rank, which
 * then visits it with its first local column. `passing` is as large. */
void eigenpairs_visit_panels(const Matrix *vectors, double *panel, double *passing,
                             void (*visit)(const void *context, size_t first_column), const void *context);

#endif
