#include "engine/blocks/costs.h"

#include <stdio.h>
#include <stdlib.h>

#include "engine/algorithms/chebyshev.h"
#include "engine/dense/dense.h"

/* Seconds on the cost model's reference core (engine/plan.h) */
static const double ELEMENT_SECONDS = 0.9e-9; /* to apply one matrix element to DOUBLE_LANES vectors */
static const double BUILD_SECONDS = 2e-8;     /* to build one matrix element */
static const double STATE_SECONDS = 3e-8;     /* to list one product state */
static const double SECTOR_SECONDS = 2e-5;    /* the overhead of one sector */

/* The time for the eigenvalues alone, divided by the time for all eigenvectors. */
static const double EIGENVALUES_FRACTION = 0.3;

/* The time for all eigenvectors and a fit's Hessian, divided by the time for the eigenvectors alone. */
static const double CURVATURE_FACTOR = 1.5;

/* The usual number of evaluations in a fit. */
static const double USUAL_EVALUATIONS = 10;

/* The bytes of a sparse matrix for each nonzero element, including spare room in its growing arrays. */
static const double ELEMENT_BYTES = 30;

/* The most rows of a sparse matrix, whose column indices have 32 bits. */
static const double MOST_ROWS = 2e9;

/* Estimates how many nonzero matrix elements a row has in the basis of product states, in total over the
 * magnet's first `count` operators. With `are_summed` the operators form one matrix, so the diagonal counts
 * only once. */
static double elements_per_row(const Magnet *magnet, size_t count, bool are_summed)
{
    double elements = are_summed ? 1 : (double)count;
    for (const SpinOperator *sum = magnet->operators; sum < magnet->operators + count; sum++)
        for (const OperatorString *string = sum->strings; string < sum->strings + sum->count; string++) {
            double fraction = !string_is_diagonal(string);
            for (const StringFactor *factor = string->factors.on;
                 factor < string->factors.on + string->factors.count; factor++)
                fraction *= 1 - (double)abs(factor->shift) / magnet->symmetry.levels[factor->site];
            elements += fraction;
        }
    return elements;
}

/* The number of doubles in one component of a vector: 2 in a complex sector, and 1 in a real one. */
static double parts_of(const SectorLabel *sector)
{
    return sector->is_complex ? 2 : 1;
}

/* Estimates the number of nonzero elements of a matrix in one sector, if the matrix has `per_row` in each row
 * in the basis of product states. It is stored as a real matrix, so a complex sector has twice as many rows.
 * Unless complex conjugation maps the sector to itself, a row also has up to twice as many elements, because
 * each element is complex or because a basis vector combines two orbits of product states. */
static double elements_in_sector(const Magnet *magnet, const SectorLabel *sector, double per_row)
{
    const bool has_pairs = !(sector->stabiliser >> INVOLUTION_CONJUGATES & 1);
    const double pair_factor = magnet->symmetry.order > 1 ? 2 : 1.5;
    return sector->order * parts_of(sector) * per_row * (has_pairs ? pair_factor : 1);
}

/* The memory of a rank that holds one sector's basis and sparse matrices with `elements` nonzero elements. A
 * sector too large for 32-bit indices gets 1e18, so that it never fits. */
static double bytes_of_block(const SectorLabel *sector, double elements)
{
    return BASE_BYTES + (sector->states > MOST_ROWS ? 1e18 : 32 * sector->states) + 80 * sector->order +
           ELEMENT_BYTES * elements;
}

/* Begins a plan: describes the sectors and the symmetry, but sets no costs. `remedy` is Plan.remedy. */
static Plan plan_outline(const Magnet *magnet, const char *remedy)
{
    Plan plan = {.remedy = remedy, .is_real = true, .sectors = (double)magnet->sector_count};
    LongText names = {""};
    for (const SectorLabel *sector = magnet->sectors; sector < magnet->sectors + magnet->sector_count;
         sector++) {
        plan.order = fmax(plan.order, sector->order);
        plan.is_real &= !sector->is_complex;
    }
    plan.qubits = (int)ceil(log2(plan.order));
    symmetry_describe(&magnet->symmetry, &names);
    snprintf(plan.symmetry, sizeof plan.symmetry, "%.90s", *names.text ? names.text : "none");
    return plan;
}

/* Completes the plan for a diagonal Hamiltonian, whose trace is a plain sum over the product states. */
static void add_classical_costs(const Magnet *magnet, const Demand *demand, Plan *plan)
{
    double states = 1, strings = 0;
    for (int site = 0; site < magnet->symmetry.sites; site++)
        states *= magnet->symmetry.levels[site];
    for (size_t o = 0; o < magnet->count; o++)
        strings += (double)magnet->operators[o].count;
    plan->is_classical = true;
    plan->work = states * (STATE_SECONDS + 3 * ELEMENT_SECONDS * strings) + SECTOR_SECONDS;
    plan->busy_ranks = (int)fmin(demand->ranks, ceil(states / 256));
    plan->seconds = plan->work / plan->busy_ranks;
    plan->bytes = states > 1e18 ? states : BASE_BYTES;
    snprintf(plan->symmetry, sizeof plan->symmetry, "commuting terms");
}

bool costs_of_dense(const Magnet *magnet, const Demand *demand, Plan *plan, SectorSchedule *schedule,
                    Error *error)
{
    *plan = plan_outline(magnet, "more nodes");
    plan->engine = "dense";
    if (magnet->is_diagonal && !demand->options->solver) {
        add_classical_costs(magnet, demand, plan);
        return true;
    }
    const bool is_fit = !problem_is_forward(demand->problem),
               ever_needs_vectors = !magnet_pivot_suffices(magnet, magnet->count),
               needs_vectors = is_fit ? !magnet_pivot_suffices(magnet, magnet->active) : ever_needs_vectors;
    const double per_row =
        elements_per_row(magnet, ever_needs_vectors ? magnet->count : magnet->active, false);
    schedule->items = ALLOC(&schedule->pool, ScheduledItem, schedule->count = magnet->sector_count);
    TRY(pool_check(&schedule->pool, error));
    for (size_t s = 0; s < schedule->count; s++) {
        const SectorLabel *sector = &magnet->sectors[s];
        const double order = sector->order, elements = elements_in_sector(magnet, sector, per_row),
                     solving = dense_work(order, sector->is_complex);
        schedule->items[s] = (ScheduledItem){
            .number = s,
            .order = order,
            .work = SECTOR_SECONDS + STATE_SECONDS * sector->states + BUILD_SECONDS * elements +
                    (needs_vectors ? solving * (is_fit ? CURVATURE_FACTOR : 1) +
                                         order / DOUBLE_LANES * elements * ELEMENT_SECONDS
                                   : EIGENVALUES_FRACTION * solving),
            .bytes = bytes_of_block(sector, elements),
            .shared_bytes = (ever_needs_vectors ? 4.25 : 1.1) * 8 * parts_of(sector) * order * order};
        plan->work += schedule->items[s].work;
    }
    TRY(schedule_assign(schedule, demand, error));
    for (const ScheduledItem *item = schedule->items; item < schedule->items + schedule->count; item++)
        plan->bytes = fmax(plan->bytes, item->bytes + item->shared_bytes / item->ranks);
    const ScheduledItem *largest = &schedule->items[0];
    /* A fit needs no eigenvectors if each term is a combination of one operator (Magnet.pivot), total Sz and
     * the identity. It then diagonalises only once, and that cost is spread over its evaluations. */
    const double repeats = is_fit && !needs_vectors ? USUAL_EVALUATIONS : 1;
    plan->work /= repeats;
    plan->seconds = schedule->seconds / repeats;
    plan->busy_ranks = schedule->busy_ranks;
    plan->solver = largest->has_grid ? schedule->solver : &eigensolver_lapack;
    plan->grid = largest->has_grid ? schedule_grid(schedule, largest->first_rank) : GRID_ALONE.shape;
    return true;
}

double relative_cost_of_sector(const SectorLabel *sector, size_t samples)
{
    return ceil((samples ? (double)samples : sector->order) / DOUBLE_LANES) * sector->order *
           pow(parts_of(sector), 2);
}

Plan costs_of_series(const Magnet *magnet, const Demand *demand, size_t samples)
{
    Plan plan = plan_outline(magnet, samples ? "fewer ranks on a node" : NULL);
    const bool is_fit = !problem_is_forward(demand->problem);
    const double norm = workload_norm(demand->problem), exact_accuracy = is_fit ? 1e-4 : 0;
    const double degree = chebyshev_usual_degree(norm, samples ? 1e-3 : exact_accuracy),
                 k_per_row = elements_per_row(magnet, magnet->active, true),
                 measured_per_row = elements_per_row(magnet, magnet->count, false);
    double set_up = 0, all_panels = 0;
    plan.engine = samples ? "typicality" : "chebyshev";
    plan.samples = samples;
    for (const SectorLabel *sector = magnet->sectors; sector < magnet->sectors + magnet->sector_count;
         sector++) {
        const double panels = (samples ? (double)samples : sector->order + DOUBLE_LANES) / DOUBLE_LANES,
                     element_seconds = ELEMENT_SECONDS * (sector->order * ROW_BYTES > 1e6 ? 2 : 1),
                     own_set_up = 5 * SECTOR_SECONDS + STATE_SECONDS * sector->states +
                                  3 * BUILD_SECONDS * elements_in_sector(magnet, sector, measured_per_row);
        set_up = fmax(set_up, own_set_up);
        all_panels += panels;
        plan.work += own_set_up / (samples == 1 ? DOUBLE_LANES : 1) +
                     panels * element_seconds *
                         elements_in_sector(magnet, sector, degree * (k_per_row + 3) + measured_per_row);
        const double row_bytes = 4 * ROW_BYTES + 16 * is_fit * (double)magnet->active,
                     block_bytes = bytes_of_block(
                         sector, elements_in_sector(magnet, sector, k_per_row + measured_per_row));
        plan.bytes = fmax(plan.bytes, block_bytes + row_bytes * sector->order * parts_of(sector));
    }
    /* Every rank that works on a sector has to set it up. */
    set_up = fmin(set_up, plan.work);
    plan.busy_ranks = (int)fmin(demand->ranks, ceil(all_panels));
    plan.seconds = (plan.work - set_up) / plan.busy_ranks + set_up;
    return plan;
}

Plan costs_of_kubo(const Magnet *magnet, const KuboJob *job, double norm)
{
    const size_t used = job->operator_count > magnet->terms.count ? magnet->count : magnet->active;
    const double k_per_row = elements_per_row(magnet, magnet->active, true) + 3,
                 all_per_row = elements_per_row(magnet, used, false);
    Plan plan = plan_outline(magnet, NULL);
    for (const SectorLabel *sector = magnet->sectors; sector < magnet->sectors + magnet->sector_count;
         sector++) {
        const double step = ELEMENT_SECONDS * elements_in_sector(magnet, sector, k_per_row),
                     terms = ELEMENT_SECONDS * elements_in_sector(magnet, sector, all_per_row);
        const KuboSectorCosts costs = {.order = sector->order,
                                       .parts = parts_of(sector),
                                       .half_width = USUAL_HALF_WIDTH_RATIO * norm,
                                       .lanes = DOUBLE_LANES,
                                       .step_seconds = step,
                                       .apply_seconds = step,
                                       .terms_seconds = terms};
        plan.work += kubo_work(job, &costs);
        const double elements = elements_in_sector(magnet, sector, k_per_row + all_per_row);
        plan.bytes = fmax(plan.bytes, kubo_bytes(job, &costs) + bytes_of_block(sector, elements));
    }
    return plan;
}

double costs_of_exact_hessian(const Magnet *magnet)
{
    const double terms = (double)magnet->terms.count;
    double flops = 0;
    for (const SectorLabel *sector = magnet->sectors; sector < magnet->sectors + magnet->sector_count;
         sector++) {
        const double rows = sector->order * parts_of(sector);
        flops += terms * rows * sector->order * (2 * rows + terms);
    }
    return flops / FLOPS_A_SECOND;
}
