/* The exact trace by diagonalising each block. The pivot is the first operator of K = -beta H without its
 * constant and Zeeman parts (model/blocks/magnet.h). If every operator is a linear combination of the pivot,
 * total Sz and the identity, then the pivot's eigenvalues are enough, and serve all later evaluations. */
#include "base/vector.h"
#include "engine/algorithms/thermal/dense_trace.h"
#include "engine/blocks/traces.h"
#include "engine/sector/pivot_levels.h"
#include "linalg/small.h"

/* The budget for estimating the Hessian from a sample of the eigenvectors. In a block of dimension n it is
 * SAMPLED_CUBES n^3 + FREE_MULTIPLY_ADDS multiply-adds. */
static const double SAMPLED_CUBES = 3, FREE_MULTIPLY_ADDS = 3e6;

/* How many eigenvectors of a block of dimension `order` to use for the Hessian. All are used if the exact
 * Hessian is wanted, and otherwise as many as the budget above allows, but at least DOUBLE_LANES. */
static double eigenvectors_for_hessian(const Trace *trace, double order)
{
    const double terms = (double)trace->terms->count,
                 affordable =
                     (SAMPLED_CUBES * order * order + FREE_MULTIPLY_ADDS / order) / (terms * (order + terms));
    return trace->request.wants & WANT_HESSIAN ? order : ceil(fmax(affordable, DOUBLE_LANES));
}

/* Adds one block to the sums by finding and measuring its eigenvectors. */
static bool trace_by_eigenvectors(void *context, const Assignment *assignment, Error *error)
{
    const Trace *trace = context;
    AT_SCOPE_END(sector_close) Sector sector;
    const bool is_selected = blocks_open_sector(trace, trace->measured_count, &sector, error) &&
                             sector_select(&sector, assignment->sector, error);
    TRY(comm_agree(&assignment->grid->comm, is_selected, error));
    const HessianSampling sampling = {eigenvectors_for_hessian(trace, (double)sector.order), true};
    return dense_trace_add(&sector, assignment_fit_grid(assignment, sector.order), assignment->solver,
                           sampling, trace->sums, error);
}

/* Adds one block to the sums from the pivot's eigenvalues alone. Total Sz is fixed in the block, so operator
 * o is slopes[o] times the pivot, plus a constant. */
static bool trace_by_pivot(void *context, const Assignment *assignment, Error *error)
{
    SCOPED_POOL(scratch);
    const Trace *trace = context;
    ThermalSums *sums = trace->sums;
    BlockSystem *system = trace->system;
    const Magnet *magnet = &system->magnet;
    const SectorLabel *label = &magnet->sectors[assignment->sector];
    const StoredBlock *block = &system->store.blocks[assignment->sector];
    TRY(block->levels || block_store_pivot_levels(assignment, &system->store, assignment->sector, error));
    const size_t order = block->order, count = trace->measured_count;
    if (!order)
        return true;
    const double *levels = block->levels;
    double *weights = ALLOC(&scratch, double, order), *slopes = ALLOC(&scratch, double, count),
           *means = ALLOC(&scratch, double, count);
    TRY(pool_check(&scratch, error));
    for (size_t o = 0; o < count; o++) {
        slopes[o] = magnet->pivot_form[o].of_pivot;
        means[o] = magnet->pivot_form[o].constant + magnet->pivot_form[o].of_charge * label->charge;
    }
    const double slope = vector_dot(trace->weights, slopes, magnet->active),
                 offset = vector_dot(trace->weights, means, magnet->active);
    for (size_t i = 0; i < order; i++)
        weights[i] = slope * levels[i] + offset;
    thermal_sums_note_rounding(sums, 2e-16 * vector_largest(weights, order));
    thermal_sums_weigh(sums, weights, order, label->multiplicity, NULL);
    const double total = vector_absolute_sum(weights, order);
    if (total == 0)
        return true;
    const double mean = vector_dot(weights, levels, order) / total;
    double spread = 0;
    for (size_t i = 0; i < order; i++)
        spread += weights[i] * (levels[i] - mean) * (levels[i] - mean);
    vector_add(means, mean, slopes, count);
    vector_add(sums->operators, label->multiplicity * total, means, count);
    if (sums->hessian) {
        small_add_outer(sums->hessian, label->multiplicity * total, means + 1, magnet->terms.count);
        small_add_outer(sums->hessian, label->multiplicity * spread, slopes + 1, magnet->terms.count);
    }
    return true;
}

bool blocks_trace_by_diagonalising(const Trace *trace, Error *error)
{
    BlockSystem *system = trace->system;
    SectorWork *work = magnet_pivot_suffices(&system->magnet, trace->measured_count) ? trace_by_pivot
                                                                                     : trace_by_eigenvectors;
    return rank_groups_work(&system->groups, trace->comm, trace->monitor, work, (void *)trace, error);
}
