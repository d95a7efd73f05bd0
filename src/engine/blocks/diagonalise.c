/* The exact trace by diagonalising each sector. Where every operator is a sum of one pivot, Sz and the
 * identity, the pivot's levels are enough, and they serve every later evaluation. */
#include "base/vector.h"
#include "engine/blocks/eigenvectors.h"
#include "linalg/small.h"

typedef struct {
    const BlockTrace *trace;
    ThermalSums *sums;
    size_t index;
    const Sector *sector;
    Block *block;
    const Grid *grid;
} Work;

/* Row 2 j of a complex sector's matrix has the conjugate of row j, as pairs: that is, column j. */
static void add_sparse(Matrix *matrix, const Sparse *sparse, double weight)
{
    const size_t parts = matrix->parts;
    for (size_t column = 0, row; weight != 0 && column < matrix->columns; column++) {
        const size_t *start = sparse->start + matrix_column(matrix, column) * parts;
        for (size_t i = start[0]; i < start[1]; i++)
            if (matrix_holds_row(matrix, sparse->column[i] / parts, &row))
                matrix_at(matrix, row, column)[sparse->column[i] % parts] += weight * sparse->value[i];
    }
}

/* Every rank of a grid needs a block. A sector that turns out too small for that is left to the first. */
static Grid grid_for(const Grid *shared, size_t order)
{
    Grid grid = *shared;
    while (grid.has_context && grid.shape.block > 2 &&
           (size_t)grid.shape.block * (size_t)grid.shape.columns > order)
        grid.shape.block /= 2;
    if (order > 0 && (!grid.has_context || (size_t)grid.shape.block * (size_t)grid.shape.columns <= order))
        return grid;
    grid = GRID_ALONE;
    grid.comm.size = order > 0 && comm_is_root(&shared->comm);
    return grid;
}

static const Eigensolver *solver_on(const Work *work, const Grid *grid)
{
    return grid->has_context ? work->trace->shares->solver : &eigensolver_lapack;
}

/* Replaces the levels with their weights in one of the sector's copies, and adds this rank's share of their
 * sums. */
static double weigh(const Work *work, double *levels, size_t order, int ranks)
{
    ThermalSums *sums = work->sums;
    const double share = (double)work->sector->multiplicity / ranks;
    sums->rounding_error = fmax(sums->rounding_error, 2e-16 * vector_largest(levels, order));
    sums_weigh(sums, levels, order, share);
    for (size_t i = 0; i < order; i++)
        sums->words[0] += share * levels[i];
    return share;
}

static bool trace_by_vectors(const Work *work, Error *error)
{
    SCOPED_POOL(scratch);
    const BlockTrace *trace = work->trace;
    TRY(comm_agree(&work->grid->comm, store_enter(trace->store, work->index, trace->count, error), error));
    const size_t order = work->block->basis.rows / work->block->basis.parts;
    const Grid grid = grid_for(work->grid, order);
    if (!grid_has_me(&grid))
        return true;
    const Matrix layout = matrix_layout(&grid, order, work->sector->is_complex);
    Matrix matrix = matrix_like(&layout, &scratch), vectors = matrix_like(&layout, &scratch);
    double *levels = TAKE(&scratch, double, order), *weights = TAKE(&scratch, double, order);
    TRY(comm_agree(&grid.comm, pool_check(&scratch, error), error));
    for (size_t o = 1; o < trace->magnet->active; o++)
        add_sparse(&matrix, &work->block->matrices[o], trace->weights[o]);
    TRY(eigensolver_decompose(solver_on(work, &grid), &matrix, levels, &vectors, error));
    pool_drop(&scratch, matrix.data);
    vector_copy(weights, levels, order);
    weigh(work, weights, order, grid.comm.size);
    vector_scale(weights, work->sector->multiplicity, order);
    return eigenvectors_measure(&(Eigenvectors){trace, work->block, &vectors, levels, weights}, work->sums,
                                error);
}

/* The first rank of the grid keeps them. */
static bool find_levels(const Work *work, Error *error)
{
    SCOPED_POOL(scratch);
    BlockStore *store = work->trace->store;
    Block *block = work->block;
    Sparse pivot;
    TRY(comm_agree(&work->grid->comm,
                   store_enter(store, work->index, 0, error) &&
                       sparse_build(&pivot, &work->trace->magnet->pivot, &block->basis, &scratch, error),
                   error));
    const size_t order = block->basis.rows / block->basis.parts;
    const Grid grid = grid_for(work->grid, order);
    const Matrix layout = matrix_layout(&grid, order, work->sector->is_complex);
    Matrix matrix = matrix_like(&layout, &scratch);
    double *levels = TAKE(&store->pool, double, order);
    TRY(comm_agree(&work->grid->comm, pool_check(&scratch, error) && pool_check(&store->pool, error), error));
    add_sparse(&matrix, &pivot, 1);
    TRY(comm_agree(&work->grid->comm,
                   !grid_has_me(&grid) ||
                       eigensolver_decompose(solver_on(work, &grid), &matrix, levels, NULL, error),
                   error));
    block->levels = levels;
    block->order = comm_is_root(&work->grid->comm) ? order : 0;
    return true;
}

/* In the sector, operator o is slopes[o] times the pivot plus offsets[o]. */
static bool trace_by_levels(const Work *work, Error *error)
{
    SCOPED_POOL(scratch);
    const BlockTrace *trace = work->trace;
    const Magnet *magnet = trace->magnet;
    TRY(work->block->levels || find_levels(work, error));
    const size_t order = work->block->order;
    const double *levels = work->block->levels;
    double *weights = TAKE(&scratch, double, order), *slopes = TAKE(&scratch, double, trace->count),
           *means = TAKE(&scratch, double, trace->count);
    TRY(pool_check(&scratch, error));
    for (size_t o = 0; o < trace->count; o++) {
        slopes[o] = magnet->spanned[o].of_pivot;
        means[o] = magnet->spanned[o].constant + magnet->spanned[o].of_charge * work->sector->charge;
    }
    const double slope = vector_dot(trace->weights, slopes, magnet->active),
                 offset = vector_dot(trace->weights, means, magnet->active);
    for (size_t i = 0; i < order; i++)
        weights[i] = slope * levels[i] + offset;
    const double share = order ? weigh(work, weights, order, 1) : 0,
                 total = vector_absolute_sum(weights, order);
    if (total == 0)
        return true;
    const double mean = vector_dot(weights, levels, order) / total;
    double spread = 0;
    for (size_t i = 0; i < order; i++)
        spread += weights[i] * (levels[i] - mean) * (levels[i] - mean);
    vector_add(means, mean, slopes, trace->count);
    vector_add(work->sums->words + 1, share * total, means + 1, trace->count - 1);
    if (work->sums->hessian) {
        small_add_outer(work->sums->hessian, share * total, means + 1, magnet->terms.count);
        small_add_outer(work->sums->hessian, share * spread, slopes + 1, magnet->terms.count);
    }
    return true;
}

/* The groups' sectors come first, so that no rank keeps a group waiting. */
static bool trace_own(const BlockTrace *trace, ThermalSums *sums, Error *error)
{
    const Grid alone = GRID_ALONE;
    const Shares *shares = trace->shares;
    const bool is_spanned = magnet_is_spanned(trace->magnet, trace->count);
    double seconds = 0;
    for (int has_grid = 1; has_grid >= 0; has_grid--)
        for (const Share *share = shares->shares; share < shares->shares + shares->count; share++) {
            const int rank = trace->comm->rank - share->first_rank;
            const Work work = {trace,
                               sums,
                               share->sector,
                               &trace->magnet->sectors[share->sector],
                               &trace->store->blocks[share->sector],
                               has_grid ? trace->grid : &alone};
            if (share->has_grid != has_grid || rank < 0 || rank >= share->ranks || !grid_has_me(work.grid))
                continue;
            const bool success =
                comm_agree(&work.grid->comm,
                           seconds == 0 || shares->seconds < 1 ||
                               monitor_proceeds(trace->monitor, fmin(seconds / shares->seconds, 1)) ||
                               INTERRUPTED(error),
                           error) &&
                (is_spanned ? trace_by_levels : trace_by_vectors)(&work, error);
            store_leave(trace->store, share->sector);
            TRY(comm_agree(&work.grid->comm, success, error));
            seconds += share->work / share->ranks;
        }
    return true;
}

bool blocks_diagonalise(const BlockTrace *trace, ThermalSums *sums, Error *error)
{
    return comm_agree(trace->comm, trace_own(trace, sums, error), error);
}
