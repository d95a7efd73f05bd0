/* Estimates the cost of each work item, and schedules the items. A reading is one thermal average over a
 * spectrum. A pivot is an operator whose eigenvalues give the energy levels for any parameters, so that it is
 * diagonalised only once (fixed_levels.h). An operator string is a product such as S+_0 S-_1. */
#include "engine/curves/work_items.h"

#include <stdio.h>

#include "engine/dense/dense.h"
#include "engine/spins/workload.h"

/* The cost model, in seconds on a 2.5 GHz core with AVX2. */
static const double ITEM_SECONDS = 1e-5, /* the overhead of a work item */
    READING_SECONDS = 5e-7,              /* the overhead of a reading */
    LEVEL_SECONDS = 1.5e-8,              /* one energy level in one reading */
    LEVEL_DERIVATIVE_SECONDS = 3e-9,     /* one energy level in one derivative of a reading */
    PAIR_SECONDS = 3e-9,                 /* one pair of levels in one reading */
    PAIR_DERIVATIVE_SECONDS = 5e-10,     /* one pair of levels in one derivative of a reading */
    LINE_SECONDS = 2e-8,                 /* one pair of levels at one point of a neutron spectrum */
    MULTIPLY_ADD_SECONDS = 7e-11;        /* a multiply-add in a product of matrices */

/* The time to find only the eigenvalues, as a fraction of the time with eigenvectors. */
static const double EIGENVALUES_FRACTION = 0.3;

/* The seconds and the bytes to build one row of the sparse matrix of one operator string. */
static const double STRING_ROW_SECONDS = 1e-8, STRING_ROW_BYTES = 20;

/* The largest number of product states in a sector that 32-bit indices allow. */
static const double MOST_SECTOR_STATES = 2e9;

static double count_operator_strings(const Magnet *magnet)
{
    double count = 0;
    for (size_t o = 1; o < magnet->count; o++)
        count += (double)magnet->operators[o].count;
    return count;
}

/* Adds to `item` the time and memory for the sums over pairs of energy levels (sums/transitions.c), which the
 * susceptibility and the derivatives need. `element_doubles` is 1 for real matrices and 2 for complex
 * ones. */
static void add_transition_costs(ScheduledItem *item, const FieldSpectrum *spectrum, const Reading *readings,
                                 double derivatives, double element_doubles)
{
    const double square = item->order * item->order;
    double betas[MOST_SHARED_TEMPERATURES];
    const size_t temperatures = spectrum_shared_temperatures(spectrum, readings, (size_t)derivatives, betas);
    const double transformed = spectrum_goes_by_temperature(spectrum, readings, (size_t)derivatives)
                                   ? (double)spectrum->off_diagonal_count
                                   : derivatives;
    double products = 2 * transformed * (1 + (double)temperatures), passes = 1, matrices = 3 + transformed;
    for (size_t i = 0; i < spectrum->count; i++) {
        if (!reading_needs_off_diagonals(&readings[i], spectrum) ||
            (temperatures && readings[i].observable == OBSERVE_TERM) ||
            (i && readings[i].observable == readings[i - 1].observable &&
             readings[i].observed == readings[i - 1].observed))
            continue;
        const bool is_kubo = readings[i].observable == OBSERVE_RESPONSE && derivatives > 0;
        products += 2 + 2 * is_kubo * derivatives;
        matrices += is_kubo * derivatives;
        passes += 3 * is_kubo;
    }
    matrices += temperatures > 0;
    item->work +=
        square * (products * item->order * element_doubles * element_doubles * MULTIPLY_ADD_SECONDS +
                  passes * (double)spectrum->off_diagonal_count *
                      (PAIR_SECONDS + derivatives * PAIR_DERIVATIVE_SECONDS));
    item->shared_bytes = fmax(item->shared_bytes, matrices * 8 * element_doubles * square);
}

/* Estimates the time and memory of one work item. With `is_pivot`, the item is the one-time diagonalisation
 * of the sector's pivot, rather than a part of every evaluation. */
static ScheduledItem estimate_item_cost(const SpectrumList *list, CurveWorkItem work_item, bool is_pivot)
{
    const FieldSpectrum *spectrum = work_item.spectrum;
    const ZeemanBlocks *blocks = spectrum->blocks;
    const SectorLabel *sector = &blocks->magnet.sectors[work_item.sector];
    const double order = sector->order, element_doubles = sector->is_complex ? 2 : 1,
                 string_rows = blocks->has_pivot && !is_pivot
                                   ? 0
                                   : count_operator_strings(&blocks->magnet) * order * element_doubles;
    const size_t parameters = blocks->system->problem.count - 1 + blocks->system->fitted_g_count;
    const double derivatives = spectrum->has_jacobian ? (double)parameters : 0,
                 readings = is_pivot ? 0 : (double)spectrum->count;
    ScheduledItem item = {
        .work =
            ITEM_SECONDS + STRING_ROW_SECONDS * string_rows +
            readings * (READING_SECONDS + order * (LEVEL_SECONDS + derivatives * LEVEL_DERIVATIVE_SECONDS)),
        .bytes = BASE_BYTES + (sector->states > MOST_SECTOR_STATES ? 1e18 : 32 * sector->states) +
                 STRING_ROW_BYTES * string_rows + 16 * order * (double)(blocks->magnet.count + 10)};
    if (blocks->commutes && !is_pivot)
        return item;
    const bool is_whole_space = spectrum->key.components == WHOLE_SPACE,
               has_vectors = !is_pivot && (spectrum->needs_diagonals || is_whole_space);
    item.order = order;
    item.work += dense_work(order, sector->is_complex) * (has_vectors ? 1 : EIGENVALUES_FRACTION);
    item.shared_bytes = (has_vectors ? 4.25 : 1.1) * 8 * element_doubles * order * order;
    if (is_whole_space) {
        item.work += order * order *
                     ((6 + 8 * derivatives) * order * 4 * MULTIPLY_ADD_SECONDS +
                      (spectrum->key.use == OBSERVE_SCATTERING) * readings * LINE_SECONDS);
        item.shared_bytes += 3 * 16 * order * order;
    }
    if (!is_pivot && spectrum->off_diagonal_count)
        add_transition_costs(&item, spectrum, list->readings + spectrum->first, derivatives, element_doubles);
    return item;
}

/* Adds a work item for each sector of `spectrum` and each of `sets` parameter sets. With sets = 0, each
 * sector gets one item, which diagonalises its pivot. */
static bool add_work_items(CurveSchedule *self, const SpectrumList *list, const FieldSpectrum *spectrum,
                           size_t sets, Error *error)
{
    SectorSchedule *schedule = &self->groups.schedule;
    for (size_t sector = 0; sector < spectrum->blocks->magnet.sector_count; sector++) {
        ScheduledItem item = estimate_item_cost(list, (CurveWorkItem){spectrum, sector, 0}, !sets);
        for (size_t set = 0; set < sets + !sets; set++) {
            TRY(RESERVE(&schedule->pool, schedule->items, schedule->count + 1, error) &&
                RESERVE(&schedule->pool, self->items, schedule->count + 1, error));
            self->items[item.number = schedule->count] = (CurveWorkItem){spectrum, sector, set};
            schedule->items[schedule->count++] = item;
        }
    }
    return true;
}

/* Fills self->plan with the total time and the peak memory of the schedule, and describes the largest sector
 * there. */
static void summarise_in_plan(CurveSchedule *self)
{
    const SectorSchedule *schedule = &self->groups.schedule;
    Plan *plan = &self->plan;
    const CurveWorkItem *largest = NULL;
    plan->seconds = schedule->seconds;
    plan->busy_ranks = schedule->busy_ranks;
    for (const ScheduledItem *item = schedule->items; item < schedule->items + schedule->count; item++) {
        const CurveWorkItem *work_item = &self->items[item->number];
        const SectorLabel *sector = &work_item->spectrum->blocks->magnet.sectors[work_item->sector];
        plan->work += item->work;
        plan->bytes = fmax(plan->bytes, item->bytes + item->shared_bytes / item->ranks);
        plan->is_real &= !sector->is_complex;
        if (sector->order <= plan->order)
            continue;
        largest = work_item;
        plan->order = sector->order;
        plan->solver = item->has_grid ? schedule->solver : item->order > 0 ? &eigensolver_lapack : NULL;
        plan->grid = item->has_grid ? schedule_grid(schedule, item->first_rank) : GRID_ALONE.shape;
    }
    LongText names = {""};
    if (largest) {
        symmetry_describe(&largest->spectrum->blocks->magnet.symmetry, &names);
        plan->sectors = (double)largest->spectrum->blocks->magnet.sector_count;
        plan->qubits = (int)ceil(log2(plan->order));
    }
    snprintf(plan->symmetry, sizeof plan->symmetry, "%.90s", *names.text ? names.text : "none");
}

/* Spectra that differ only in the field can share their ZeemanBlocks, and so their pivot. Such spectra are
 * consecutive in the list. With sets = 0, only the first of them gets work items. */
bool curve_schedule_make(CurveSchedule *self, const SpectrumList *list, size_t sets, const Demand *demand,
                         Error *error)
{
    *self = (CurveSchedule){.plan = {.engine = "dense", .is_real = true, .remedy = "more nodes"}};
    for (const FieldSpectrum *spectrum = list->spectra; spectrum < list->spectra + list->spectrum_count;
         spectrum++) {
        const ZeemanBlocks *blocks = spectrum->blocks;
        if (sets || (blocks->has_pivot && !blocks->has_levels &&
                     (spectrum == list->spectra || spectrum[-1].blocks != blocks)))
            TRY(add_work_items(self, list, spectrum, sets, error));
    }
    TRY(!self->groups.schedule.count || schedule_assign(&self->groups.schedule, demand, error));
    summarise_in_plan(self);
    return true;
}
