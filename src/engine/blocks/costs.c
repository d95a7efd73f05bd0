#include "engine/blocks/costs.h"

#include <stdio.h>
#include <stdlib.h>

#include "engine/algorithms/chebyshev.h"
#include "engine/dense/dense.h"

/* Seconds on the reference core: for an element on a panel, to make one, for a state of a basis, and for a
 * sector. */
static const double ELEMENT = 0.9e-9, BUILDING = 2e-8, STATE = 3e-8, SECTOR = 2e-5;

/* Of the time for all eigenvectors: for the levels alone, and with a fit's curvature. */
static const double LEVELS_SHARE = 0.3, CURVATURE_FACTOR = 1.5;
static const double USUAL_EVALUATIONS = 10;

/* A sparse matrix has about this many bytes an element, with the room to grow. Its columns have 32 bits. */
static const double ELEMENT_BYTES = 30, MOST_ROWS = 2e9;

/* The mean number in a row of the product basis. */
static double elements_of(const Magnet *magnet, size_t count, bool are_summed)
{
    double elements = are_summed ? 1 : (double)count;
    for (const SpinOperator *sum = magnet->operators; sum < magnet->operators + count; sum++)
        for (const OperatorString *string = sum->strings; string < sum->strings + sum->count; string++) {
            double share = !string_is_diagonal(string);
            for (const StringFactor *factor = string->factors.on;
                 factor < string->factors.on + string->factors.count; factor++)
                share *= 1 - (double)abs(factor->shift) / magnet->symmetry.levels[factor->site];
            elements += share;
        }
    return elements;
}

static double parts_of(const SectorLabel *sector)
{
    return sector->is_complex ? 2 : 1;
}

/* Complex elements count twice in twice the rows, and those of orbits in pairs twice. */
static double elements_in(const Magnet *magnet, const SectorLabel *sector, double in_a_row)
{
    const bool has_pairs = !(sector->stabiliser >> INVOLUTION_CONJUGATES & 1);
    return sector->order * parts_of(sector) * in_a_row *
           (has_pairs && magnet->symmetry.order > 1 ? 2
            : has_pairs                             ? 1.5
                                                    : 1);
}

static double bytes_of_block(const SectorLabel *sector, double elements)
{
    return BASE_BYTES + (sector->states > MOST_ROWS ? 1e18 : 32 * sector->states) + 80 * sector->order +
           ELEMENT_BYTES * elements;
}

static Plan outline(const Magnet *magnet, const char *remedy)
{
    Plan plan = {.remedy = remedy, .is_real = true, .sectors = (double)magnet->sector_count};
    Enumeration names = {""};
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

static void cost_states(const Magnet *magnet, const Demand *demand, Plan *plan)
{
    double states = 1, strings = 0;
    for (int site = 0; site < magnet->symmetry.sites; site++)
        states *= magnet->symmetry.levels[site];
    for (size_t o = 0; o < magnet->count; o++)
        strings += (double)magnet->operators[o].count;
    plan->is_classical = true;
    plan->work = states * (STATE + 3 * ELEMENT * strings) + SECTOR;
    plan->busy_ranks = (int)fmin(demand->ranks, ceil(states / 256));
    plan->seconds = plan->work / plan->busy_ranks;
    plan->bytes = states > 1e18 ? states : BASE_BYTES;
    snprintf(plan->symmetry, sizeof plan->symmetry, "commuting terms");
}

bool costs_of_dense(const Magnet *magnet, const Demand *demand, Plan *plan, SectorSchedule *shares,
                    Error *error)
{
    *plan = outline(magnet, "Use more nodes, --engine chebyshev, --engine expansion for local terms, or "
                            "--engine typicality for a statistical trace");
    plan->engine = "dense";
    if (costs_sum_states(magnet, demand)) {
        cost_states(magnet, demand, plan);
        return true;
    }
    const bool is_fit = !problem_is_forward(demand->problem),
               ever_needs_vectors = !magnet_pivot_suffices(magnet, magnet->count),
               needs_vectors = is_fit ? !magnet_pivot_suffices(magnet, magnet->active) : ever_needs_vectors;
    const double in_a_row = elements_of(magnet, ever_needs_vectors ? magnet->count : magnet->active, false);
    shares->shares = TAKE(&shares->pool, ScheduledItem, shares->count = magnet->sector_count);
    TRY(pool_check(&shares->pool, error));
    for (size_t s = 0; s < shares->count; s++) {
        const SectorLabel *sector = &magnet->sectors[s];
        const double order = sector->order, elements = elements_in(magnet, sector, in_a_row),
                     solving = dense_work(order, sector->is_complex);
        shares->shares[s] = (ScheduledItem){
            .sector = s,
            .order = order,
            .work = SECTOR + STATE * sector->states + BUILDING * elements +
                    (needs_vectors ? solving * (is_fit ? CURVATURE_FACTOR : 1) +
                                         order / DOUBLE_LANES * elements * ELEMENT
                                   : LEVELS_SHARE * solving),
            .bytes = bytes_of_block(sector, elements),
            .shared_bytes = (ever_needs_vectors ? 4.25 : 1.1) * 8 * parts_of(sector) * order * order};
        plan->work += shares->shares[s].work;
    }
    TRY(schedule_assign(shares, demand, error));
    for (const ScheduledItem *share = shares->shares; share < shares->shares + shares->count; share++)
        plan->bytes = fmax(plan->bytes, share->bytes + share->shared_bytes / share->ranks);
    const ScheduledItem *largest = &shares->shares[0];
    const double repeats = is_fit && !needs_vectors ? USUAL_EVALUATIONS : 1; /* that the levels serve */
    plan->work /= repeats;
    plan->seconds = shares->seconds / repeats;
    plan->busy_ranks = shares->busy_ranks;
    plan->solver = largest->has_grid ? shares->solver : &eigensolver_lapack;
    plan->grid = largest->has_grid ? schedule_grid(shares, largest->first_rank) : GRID_ALONE.shape;
    return true;
}

double costs_of_sector(const SectorLabel *sector, size_t samples)
{
    return ceil((samples ? (double)samples : sector->order) / DOUBLE_LANES) * sector->order *
           pow(parts_of(sector), 2);
}

Plan costs_of_series(const Magnet *magnet, const Demand *demand, size_t samples)
{
    Plan plan = outline(
        magnet,
        samples ? "Use fewer ranks on a node, or --engine expansion for local terms"
                : "Use --engine expansion for local terms, or --engine typicality for a statistical trace");
    const bool is_fit = !problem_is_forward(demand->problem);
    const double degree = chebyshev_usual_degree(workload_norm(demand->problem), samples  ? 1e-3
                                                                                 : is_fit ? 1e-4
                                                                                          : 0),
                 of_k = elements_of(magnet, magnet->active, true),
                 measured = elements_of(magnet, magnet->count, false);
    double set_up = 0, all_panels = 0;
    plan.engine = samples ? "typicality" : "chebyshev";
    plan.samples = samples;
    for (const SectorLabel *sector = magnet->sectors; sector < magnet->sectors + magnet->sector_count;
         sector++) {
        const double panels = (samples ? (double)samples : sector->order + DOUBLE_LANES) / DOUBLE_LANES,
                     pace = ELEMENT * (sector->order * ROW_BYTES > 1e6 ? 2 : 1),
                     own_set_up = 5 * SECTOR + STATE * sector->states +
                                  3 * BUILDING * elements_in(magnet, sector, measured);
        set_up = fmax(set_up, own_set_up);
        all_panels += panels;
        plan.work += own_set_up / (samples == 1 ? DOUBLE_LANES : 1) +
                     panels * pace * elements_in(magnet, sector, degree * (of_k + 3) + measured);
        plan.bytes = fmax(plan.bytes, bytes_of_block(sector, elements_in(magnet, sector, of_k + measured)) +
                                          (4 * ROW_BYTES + 16 * is_fit * (double)magnet->active) *
                                              sector->order * parts_of(sector));
    }
    /* Every rank in a sector sets it up. */
    set_up = fmin(set_up, plan.work);
    plan.busy_ranks = (int)fmin(demand->ranks, ceil(all_panels));
    plan.seconds = (plan.work - set_up) / plan.busy_ranks + set_up;
    return plan;
}

Plan costs_of_kubo(const Magnet *magnet, const KuboJob *job, double norm)
{
    const size_t used = job->operators > magnet->terms.count ? magnet->count : magnet->active;
    const double of_k = elements_of(magnet, magnet->active, true) + 3,
                 of_all = elements_of(magnet, used, false);
    Plan plan = outline(magnet, NULL);
    for (const SectorLabel *sector = magnet->sectors; sector < magnet->sectors + magnet->sector_count;
         sector++) {
        const double step = ELEMENT * elements_in(magnet, sector, of_k);
        const KuboSectorCosts costs = {.order = sector->order,
                                       .parts = parts_of(sector),
                                       .half_width = USUAL_WIDTH * norm,
                                       .lanes = DOUBLE_LANES,
                                       .step_seconds = step,
                                       .apply_seconds = step,
                                       .terms_seconds = ELEMENT * elements_in(magnet, sector, of_all)};
        plan.work += kubo_work(job, &costs);
        plan.bytes = fmax(plan.bytes, kubo_bytes(job, &costs) +
                                          bytes_of_block(sector, elements_in(magnet, sector, of_k + of_all)));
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
