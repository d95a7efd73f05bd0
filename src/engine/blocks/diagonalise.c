/* The exact trace by diagonalising each sector. Where every operator is a sum of one pivot, Sz and the
 * identity, the pivot's levels are enough, and they serve every later evaluation. */
#include "base/vector.h"
#include "engine/blocks/eigenvectors.h"
#include "engine/sectors/eigenpairs.h"
#include "linalg/small.h"

typedef struct {
    const BlockTrace *trace;
    ThermalSums *sums;
    const Assignment *assignment;
    const Sector *sector;
    Block *block;
} Work;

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
    const Assignment *assignment = work->assignment;
    TRY(comm_agree(&assignment->grid->comm,
                   store_enter(trace->store, assignment->sector, trace->count, error), error));
    const size_t order = work->block->basis.rows / work->block->basis.parts;
    const Grid grid = eigenpairs_grid(assignment, order);
    if (!grid_has_me(&grid))
        return true;
    const Matrix layout = matrix_layout(&grid, order, work->sector->is_complex);
    Matrix matrix = matrix_like(&layout, &scratch), vectors = matrix_like(&layout, &scratch);
    double *levels = TAKE(&scratch, double, order), *weights = TAKE(&scratch, double, order);
    TRY(comm_agree(&grid.comm, pool_check(&scratch, error), error));
    for (size_t o = 1; o < trace->magnet->active; o++)
        eigenpairs_add_sparse(&matrix, &work->block->matrices[o], trace->weights[o]);
    TRY(eigensolver_decompose(eigenpairs_solver(assignment, &grid), &matrix, levels, &vectors, error));
    pool_drop(&scratch, matrix.data);
    vector_copy(weights, levels, order);
    weigh(work, weights, order, grid.comm.size);
    vector_scale(weights, work->sector->multiplicity, order);
    return eigenvectors_measure(&(Eigenvectors){trace, work->block, &vectors, levels, weights}, work->sums,
                                error);
}

/* In the sector, operator o is slopes[o] times the pivot plus offsets[o]. */
static bool trace_by_levels(const Work *work, Error *error)
{
    SCOPED_POOL(scratch);
    const BlockTrace *trace = work->trace;
    const Magnet *magnet = trace->magnet;
    TRY(work->block->levels ||
        eigenpairs_of_pivot(work->assignment, trace->store, work->assignment->sector, error));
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

static bool trace_sector(void *context, const Assignment *assignment, Error *error)
{
    Work *work = context;
    const BlockTrace *trace = work->trace;
    work->assignment = assignment;
    work->sector = &trace->magnet->sectors[assignment->sector];
    work->block = &trace->store->blocks[assignment->sector];
    const bool success =
        (magnet_is_spanned(trace->magnet, trace->count) ? trace_by_levels : trace_by_vectors)(work, error);
    store_leave(trace->store, assignment->sector);
    return success;
}

bool blocks_diagonalise(const BlockTrace *trace, ThermalSums *sums, Error *error)
{
    return crew_work(trace->crew, trace->comm, trace->monitor, trace_sector,
                     &(Work){.trace = trace, .sums = sums}, error);
}
