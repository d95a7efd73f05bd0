#include "engine/schedule/schedule.h"

#include <limits.h>
#include <stdlib.h>

#include "base/vector.h"
#include "engine/dense/dense.h"
#include "linalg/eigensolvers/list.h"

/* From one deadline that is tried to the next. */
static const double DEADLINE_STEP = 1.08;

/* More ranks are not tried once the time is within this of the costliest sector's least. */
static const double NEAR_ENOUGH = 1.03;

/* A rank of a grid needs a few rows and columns. */
enum { LEAST_SIDE = 4 };

typedef struct {
    const Demand *demand;
    const Eigensolver *solver;
    int ranks;     /* that may be used */
    double *loads; /* seconds of each rank */
    int *sizes;    /* of the group that begins at each rank */
    int grouped;   /* ranks; they are the first */
} Dealer;

static bool is_forced(const Dealer *dealer, const ScheduledItem *share)
{
    const Eigensolver *named = dealer->demand->options->solver;
    return named && named->is_distributed && share->order >= 2;
}

static int most_ranks(const Dealer *dealer, const ScheduledItem *share)
{
    const bool may_share =
        is_forced(dealer, share) ||
        (dealer->solver->is_distributed && eigensolver_choose((size_t)share->order, 2)->is_distributed);
    return may_share ? (int)fmin(dealer->ranks, fmax(pow(share->order / LEAST_SIDE, 2), 1)) : 1;
}

static double seconds_on(const ScheduledItem *share, int ranks)
{
    return ranks == 1 ? share->work : dense_shared_seconds(share->work, share->order, ranks);
}

/* For its memory, and for 32-bit indices. */
static double ranks_needed(const Dealer *dealer, const ScheduledItem *share)
{
    const double room = dealer->demand->memory > 0 ? dealer->demand->memory - share->bytes : INFINITY;
    const double by_indices = dealer->solver->largest_array[1] * share->order * share->order / 2e9;
    return ceil(fmax(room > 0 ? share->shared_bytes / room : INFINITY, by_indices));
}

static int least_ranks(const Dealer *dealer, const ScheduledItem *share)
{
    return (int)fmin(most_ranks(dealer, share),
                     fmax(ranks_needed(dealer, share), is_forced(dealer, share) ? 2 : 1));
}

static void give(Dealer *dealer, ScheduledItem *share, int first_rank, int ranks)
{
    double start = 0;
    for (int rank = first_rank; rank < first_rank + ranks; rank++)
        start = fmax(start, dealer->loads[rank]);
    vector_fill(dealer->loads + first_rank, start + seconds_on(share, ranks), (size_t)ranks);
    share->first_rank = first_rank;
    share->ranks = ranks;
    share->has_grid = ranks > 1 || is_forced(dealer, share);
}

/* To a new group, or else to one that has the time. */
static bool give_to_group(Dealer *dealer, ScheduledItem *share, int ranks, double deadline)
{
    if (dealer->grouped + ranks <= dealer->ranks) {
        give(dealer, share, dealer->grouped, dealer->sizes[dealer->grouped] = ranks);
        dealer->grouped += ranks;
        return true;
    }
    int best = -1;
    for (int first = 0; first < dealer->grouped; first += dealer->sizes[first])
        if (dealer->sizes[first] >= least_ranks(dealer, share) &&
            (best < 0 || dealer->loads[first] < dealer->loads[best]))
            best = first;
    TRY(best >= 0 && dealer->loads[best] + seconds_on(share, dealer->sizes[best]) <= deadline);
    give(dealer, share, best, dealer->sizes[best]);
    return true;
}

/* Returns the seconds, or infinity if the deadline cannot be kept. */
static double deal(Dealer *dealer, ScheduledItem *shares, size_t count, double deadline)
{
    const int all = dealer->ranks;
    vector_fill(dealer->loads, 0, (size_t)all);
    dealer->grouped = 0;
    for (ScheduledItem *share = shares; share < shares + count; share++) {
        int ranks = isinf(deadline) ? most_ranks(dealer, share) : least_ranks(dealer, share);
        while (ranks < most_ranks(dealer, share) && seconds_on(share, ranks) > deadline)
            ranks = (int)fmin(ceil(1.05 * ranks), most_ranks(dealer, share));
        share->ranks = 0;
        if ((ranks > 1 || is_forced(dealer, share)) && !give_to_group(dealer, share, ranks, deadline))
            return INFINITY;
    }
    for (ScheduledItem *share = shares; share < shares + count; share++) {
        int idlest = all - 1;
        for (int rank = all - 1; !share->ranks && rank-- > 0;)
            idlest = dealer->loads[rank] < dealer->loads[idlest] ? rank : idlest;
        if (!share->ranks)
            give(dealer, share, idlest, 1);
    }
    return vector_largest(dealer->loads, (size_t)all);
}

static int by_work(const void *one, const void *other)
{
    const ScheduledItem *a = one, *b = other;
    return a->work != b->work ? (a->work < b->work) - (a->work > b->work)
                              : (a->sector > b->sector) - (a->sector < b->sector);
}

typedef struct {
    int ranks;
    double deadline, seconds;
    bool fits;
} Deal;

static Deal best_deal_on(Dealer *dealer, SectorSchedule *shares, int ranks, double work)
{
    dealer->ranks = ranks;
    Deal best = {ranks, INFINITY, deal(dealer, shares->shares, shares->count, INFINITY), true};
    for (int step = 0; ranks > 1 && pow(DEADLINE_STEP, step) <= 2 * ranks; step++) {
        const double deadline = work / ranks * pow(DEADLINE_STEP, step),
                     seconds = deadline < best.seconds * DEADLINE_STEP
                                   ? deal(dealer, shares->shares, shares->count, deadline)
                                   : INFINITY;
        if (seconds < best.seconds)
            best = (Deal){ranks, deadline, seconds, true};
    }
    for (const ScheduledItem *share = shares->shares; share < shares->shares + shares->count; share++)
        best.fits &= ranks_needed(dealer, share) <= most_ranks(dealer, share);
    return best;
}

/* No number of ranks does a share sooner. */
static double least_seconds(Dealer *dealer, const ScheduledItem *share)
{
    double seconds = share->work;
    dealer->ranks = INT_MAX / 2; /* so that a step past it does not overflow */
    for (int ranks = 2; ranks <= most_ranks(dealer, share) && seconds_on(share, ranks) < 2 * seconds;
         ranks += 1 + ranks / 16)
        seconds = fmin(seconds, seconds_on(share, ranks));
    return seconds;
}

/* Every number up to 16, and then eight to each doubling. */
static int next_ranks(int ranks)
{
    return ranks + (ranks < 16 ? 1 : 1 << (ilogb(ranks) - 3));
}

/* The deals are found by trial, and one for more ranks may be worse. So the best of a fixed list is taken. */
bool schedule_assign(SectorSchedule *shares, const Demand *demand, Error *error)
{
    SCOPED_POOL(scratch);
    const Eigensolver *named = demand->options->solver;
    shares->solver = named ? named : eigensolver_choose(SIZE_MAX, demand->ranks);
    Dealer dealer = {.demand = demand,
                     .solver = shares->solver,
                     .loads = TAKE(&scratch, double, (size_t)demand->ranks),
                     .sizes = TAKE(&scratch, int, (size_t)demand->ranks)};
    TRY(pool_check(&scratch, error));
    qsort(shares->shares, shares->count, sizeof *shares->shares, by_work);
    double work = 0;
    for (size_t i = 0; i < shares->count; i++)
        work += shares->shares[i].work;
    const double floor = shares->count ? NEAR_ENOUGH * least_seconds(&dealer, shares->shares) : 0;
    Deal best = best_deal_on(&dealer, shares,
                             named && named->is_distributed ? (int)fmin(demand->ranks, NAMED_GRID) : 1, work);
    for (int ranks = next_ranks(best.ranks); ranks <= demand->ranks && !(best.fits && best.seconds <= floor);
         ranks = next_ranks(ranks)) {
        const Deal own = best_deal_on(&dealer, shares, ranks, work);
        best = !best.fits || own.seconds < best.seconds ? own : best;
    }
    dealer.ranks = best.ranks;
    shares->seconds = deal(&dealer, shares->shares, shares->count, best.deadline);
    shares->busy_ranks = 0;
    for (int rank = 0; rank < best.ranks; rank++)
        shares->busy_ranks += dealer.loads[rank] > 0;
    return true;
}

GridShape schedule_grid(const SectorSchedule *shares, int first_rank)
{
    for (const ScheduledItem *share = shares->shares; share < shares->shares + shares->count; share++)
        if (share->has_grid && share->first_rank == first_rank)
            return grid_shape((size_t)share->order, share->ranks);
    return GRID_ALONE.shape;
}

int schedule_group_of(const SectorSchedule *shares, int rank)
{
    for (const ScheduledItem *share = shares->shares; share < shares->shares + shares->count; share++)
        if (share->has_grid && rank >= share->first_rank && rank < share->first_rank + share->ranks)
            return share->first_rank;
    return -1;
}
