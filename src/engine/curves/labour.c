#include "engine/curves/labour.h"

#include <stdio.h>

#include "engine/dense/dense.h"
#include "engine/spins/workload.h"

/* Seconds on the reference core: for a chore and a reading; for a level, in a reading and in each of its
 * derivatives; for a pair of levels, likewise; and for a multiply-add of a product of matrices. */
static const double CHORE = 1e-5, READING = 5e-7, LEVEL = 1.5e-8, LEVEL_SLOPE = 3e-9, PAIR = 3e-9,
                    PAIR_SLOPE = 5e-10, MULTIPLY_ADD = 7e-11;

/* Of the time for all eigenvectors, that for the levels alone. And for a row of the sparse matrices of one
 * ladder: seconds to make it, and bytes. */
static const double LEVELS_SHARE = 0.3, LADDER = 1e-8, LADDER_BYTES = 20, MOST_STATES = 2e9;

static double count_strings(const Magnet *magnet)
{
    double count = 0;
    for (size_t o = 1; o < magnet->count; o++)
        count += (double)magnet->operators[o].count;
    return count;
}

/* The products and the matrices for transitions.c. */
static void add_response(ScheduledItem *share, const FieldSpectrum *spectrum, const Reading *readings,
                         double slopes, double parts)
{
    const double square = share->order * share->order;
    double products = 2 * slopes, passes = 1, matrices = 3 + slopes;
    for (size_t i = 0; i < spectrum->count; i++) {
        if (!reading_needs_response(&readings[i], spectrum) ||
            (i && readings[i].probe == readings[i - 1].probe &&
             readings[i].observed == readings[i - 1].observed))
            continue;
        const bool is_kubo = readings[i].probe == PROBE_RESPONSE && slopes > 0;
        products += 2 + 2 * is_kubo * slopes;
        matrices += is_kubo * slopes;
        passes += 3 * is_kubo;
    }
    share->work += square * (products * share->order * parts * parts * MULTIPLY_ADD +
                             passes * (double)spectrum->responses * (PAIR + slopes * PAIR_SLOPE));
    share->shared_bytes = fmax(share->shared_bytes, matrices * 8 * parts * square);
}

static ScheduledItem cost_of(const Agenda *agenda, Chore chore, bool is_pivot)
{
    const FieldSpectrum *spectrum = chore.spectrum;
    const Mount *mount = spectrum->mount;
    const SectorLabel *sector = &mount->magnet.sectors[chore.sector];
    const double order = sector->order, parts = sector->is_complex ? 2 : 1,
                 strings = mount->has_pivot && !is_pivot ? 0 : count_strings(&mount->magnet) * order * parts,
                 slopes = spectrum->has_slopes
                              ? (double)(mount->specimen->problem.count - 1 + mount->specimen->factors)
                              : 0;
    ScheduledItem share = {
        .work = CHORE + LADDER * strings +
                (is_pivot ? 0 : (double)spectrum->count * (READING + order * (LEVEL + slopes * LEVEL_SLOPE))),
        .bytes = BASE_BYTES + (sector->states > MOST_STATES ? 1e18 : 32 * sector->states) +
                 LADDER_BYTES * strings + 16 * order * (double)(mount->magnet.count + 10)};
    if (mount_commutes(mount) && !is_pivot)
        return share;
    const bool has_vectors = !is_pivot && spectrum->needs_diagonals;
    share.order = order;
    share.work += dense_work(order, sector->is_complex) * (has_vectors ? 1 : LEVELS_SHARE);
    share.shared_bytes = (has_vectors ? 4.25 : 1.1) * 8 * parts * order * order;
    if (!is_pivot && spectrum->responses)
        add_response(&share, spectrum, agenda->readings + spectrum->first, slopes, parts);
    return share;
}

static bool add_chores(Labour *labour, const Agenda *agenda, const FieldSpectrum *spectrum, size_t sets,
                       Error *error)
{
    SectorSchedule *shares = &labour->crew.shares;
    for (size_t sector = 0; sector < spectrum->mount->magnet.sector_count; sector++) {
        ScheduledItem share = cost_of(agenda, (Chore){spectrum, sector, 0}, !sets);
        for (size_t set = 0; set < sets + !sets; set++) {
            TRY(RESERVE(&shares->pool, shares->shares, shares->count + 1, error) &&
                RESERVE(&shares->pool, labour->chores, shares->count + 1, error));
            labour->chores[share.sector = shares->count] = (Chore){spectrum, sector, set};
            shares->shares[shares->count++] = share;
        }
    }
    return true;
}

static void describe(Labour *labour)
{
    const SectorSchedule *shares = &labour->crew.shares;
    Plan *plan = &labour->plan;
    const Chore *largest = NULL;
    plan->seconds = shares->seconds;
    plan->busy_ranks = shares->busy_ranks;
    for (const ScheduledItem *share = shares->shares; share < shares->shares + shares->count; share++) {
        const Chore *chore = &labour->chores[share->sector];
        const SectorLabel *sector = &chore->spectrum->mount->magnet.sectors[chore->sector];
        plan->work += share->work;
        plan->bytes = fmax(plan->bytes, share->bytes + share->shared_bytes / share->ranks);
        plan->is_real &= !sector->is_complex;
        if (sector->order <= plan->order)
            continue;
        largest = chore;
        plan->order = sector->order;
        plan->solver = share->has_grid ? shares->solver : share->order > 0 ? &eigensolver_lapack : NULL;
        plan->grid = share->has_grid ? schedule_grid(shares, share->first_rank) : GRID_ALONE.shape;
    }
    Enumeration names = {""};
    if (largest) {
        symmetry_describe(&largest->spectrum->mount->magnet.symmetry, &names);
        plan->sectors = (double)largest->spectrum->mount->magnet.sector_count;
        plan->qubits = (int)ceil(log2(plan->order));
    }
    snprintf(plan->symmetry, sizeof plan->symmetry, "%.90s", *names.text ? names.text : "none");
}

/* The spectra of one mount follow each other. */
bool labour_deal(Labour *labour, const Agenda *agenda, size_t sets, const Demand *demand, Error *error)
{
    *labour = (Labour){.plan = {.engine = "dense",
                                .is_real = true,
                                .remedy = "Use more nodes, or --engine expansion for local terms"}};
    for (const FieldSpectrum *spectrum = agenda->spectra; spectrum < agenda->spectra + agenda->count;
         spectrum++) {
        const Mount *mount = spectrum->mount;
        if (sets || (mount->has_pivot && !mount->has_levels &&
                     (spectrum == agenda->spectra || spectrum[-1].mount != mount)))
            TRY(add_chores(labour, agenda, spectrum, sets, error));
    }
    TRY(!labour->crew.shares.count || schedule_assign(&labour->crew.shares, demand, error));
    describe(labour);
    return true;
}
