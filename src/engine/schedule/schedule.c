#include "engine/schedule/schedule.h"

#include <limits.h>
#include <stdlib.h>

#include "base/vector.h"
#include "engine/dense/dense.h"
#include "linalg/eigensolvers/list.h"

/* A deadline here is a target for the seconds in which all items are done. The search tries a geometric
 * sequence of deadlines with this ratio. */
static const double DEADLINE_RATIO = 1.08;

/* No schedule can be quicker than its costliest item is on that item's best number of ranks. Once a schedule
 * fits into the memory and takes at most NEAR_ENOUGH times that long, no more ranks are tried. */
static const double NEAR_ENOUGH = 1.03;

/* Each rank of a grid needs at least this many rows and columns of the matrix. */
enum { LEAST_ROWS_PER_RANK = 4 };

/* The state of one trial assignment of the items to ranks. */
typedef struct {
    const Demand *demand;
    const SectorSchedule *schedule;
    int ranks;         /* the number of ranks that the present trial may use */
    double *loads;     /* the seconds of work that each rank has so far */
    int *group_sizes;  /* group_sizes[r] is the number of ranks in the group that begins at rank r */
    int grouped_count; /* the ranks 0 .. grouped_count - 1 are in groups, and the others work alone */
} Scheduler;

/* Whether the item needs a process grid because the user has named a distributed eigensolver. */
static bool must_use_grid(const Scheduler *scheduler, const ScheduledItem *item)
{
    const Eigensolver *named = scheduler->demand->options->solver;
    return named && named->is_distributed && item->order >= 2;
}

/* The most ranks that may share the item. It is 1 unless a distributed eigensolver would be used. */
static int most_ranks(const Scheduler *scheduler, const ScheduledItem *item)
{
    const bool may_share =
        must_use_grid(scheduler, item) || (scheduler->schedule->solver->is_distributed &&
                                           eigensolver_choose((size_t)item->order, 2)->is_distributed);
    return may_share ? (int)fmin(scheduler->ranks, fmax(pow(item->order / LEAST_ROWS_PER_RANK, 2), 1)) : 1;
}

/* The estimated wall time of the item if `ranks` ranks share it. */
static double seconds_on(const ScheduledItem *item, int ranks)
{
    return ranks == 1 ? item->work : dense_shared_seconds(item->work, item->order, ranks);
}

/* The fewest ranks on which the item's matrices fit into the memory, and their indices into 32 bits. */
static double ranks_needed(const Scheduler *scheduler, const ScheduledItem *item)
{
    const double free_bytes =
        scheduler->demand->memory > 0 ? scheduler->demand->memory - item->bytes : INFINITY;
    const double by_indices = scheduler->schedule->solver->largest_array[1] * item->order * item->order / 2e9;
    return ceil(fmax(free_bytes > 0 ? item->shared_bytes / free_bytes : INFINITY, by_indices));
}

/* The fewest ranks to give the item: ranks_needed, and at least 2 for a named distributed eigensolver, but
 * never more than most_ranks. */
static int least_ranks(const Scheduler *scheduler, const ScheduledItem *item)
{
    return (int)fmin(most_ranks(scheduler, item),
                     fmax(ranks_needed(scheduler, item), must_use_grid(scheduler, item) ? 2 : 1));
}

/* Gives the item `ranks` consecutive ranks. It starts when the last of them is free, and adds to their
 * loads. */
static void assign_ranks(Scheduler *scheduler, ScheduledItem *item, int first_rank, int ranks)
{
    double start = 0;
    for (int rank = first_rank; rank < first_rank + ranks; rank++)
        start = fmax(start, scheduler->loads[rank]);
    vector_fill(scheduler->loads + first_rank, start + seconds_on(item, ranks), (size_t)ranks);
    item->first_rank = first_rank;
    item->ranks = ranks;
    item->has_grid = ranks > 1 || must_use_grid(scheduler, item);
}

/* Assigns the item to a new group of `ranks` ranks. If too few ranks are left, it goes to the least loaded
 * group that is large enough. Returns false if there is none, or if that group would miss the deadline. */
static bool assign_to_group(Scheduler *scheduler, ScheduledItem *item, int ranks, double deadline)
{
    if (scheduler->grouped_count + ranks <= scheduler->ranks) {
        assign_ranks(scheduler, item, scheduler->grouped_count,
                     scheduler->group_sizes[scheduler->grouped_count] = ranks);
        scheduler->grouped_count += ranks;
        return true;
    }
    int best = -1;
    for (int first = 0; first < scheduler->grouped_count; first += scheduler->group_sizes[first])
        if (scheduler->group_sizes[first] >= least_ranks(scheduler, item) &&
            (best < 0 || scheduler->loads[first] < scheduler->loads[best]))
            best = first;
    TRY(best >= 0 && scheduler->loads[best] + seconds_on(item, scheduler->group_sizes[best]) <= deadline);
    assign_ranks(scheduler, item, best, scheduler->group_sizes[best]);
    return true;
}

/* Assigns all items, each to as few ranks as meet the deadline. Returns the seconds until the last rank is
 * done, or infinity if the groups cannot meet the deadline. */
static double assign_by_deadline(Scheduler *scheduler, double deadline)
{
    ScheduledItem *items = scheduler->schedule->items, *end = items + scheduler->schedule->count;
    const int all = scheduler->ranks;
    vector_fill(scheduler->loads, 0, (size_t)all);
    scheduler->grouped_count = 0;
    for (ScheduledItem *item = items; item < end; item++) {
        int ranks = isinf(deadline) ? most_ranks(scheduler, item) : least_ranks(scheduler, item);
        while (ranks < most_ranks(scheduler, item) && seconds_on(item, ranks) > deadline)
            ranks = (int)fmin(ceil(1.05 * ranks), most_ranks(scheduler, item));
        item->ranks = 0;
        if ((ranks > 1 || must_use_grid(scheduler, item)) &&
            !assign_to_group(scheduler, item, ranks, deadline))
            return INFINITY;
    }
    for (ScheduledItem *item = items; item < end; item++) {
        int idlest = all - 1;
        for (int rank = all - 1; !item->ranks && rank-- > 0;)
            idlest = scheduler->loads[rank] < scheduler->loads[idlest] ? rank : idlest;
        if (!item->ranks)
            assign_ranks(scheduler, item, idlest, 1);
    }
    return vector_largest(scheduler->loads, (size_t)all);
}

static int by_work(const void *one, const void *other)
{
    const ScheduledItem *a = one, *b = other;
    return a->work != b->work ? (a->work < b->work) - (a->work > b->work)
                              : (a->number > b->number) - (a->number < b->number);
}

/* The outcome of assign_by_deadline with `ranks` ranks and one deadline: the schedule takes `seconds`. */
typedef struct {
    int ranks;
    double deadline, seconds;
    bool fits; /* whether every item can get enough ranks for its memory and its 32-bit indices */
} ScheduleTrial;

/* Tries a sequence of deadlines on `ranks` ranks, and returns the trial with the quickest schedule. `work` is
 * the core-seconds of all items together. */
static ScheduleTrial best_trial_on(Scheduler *scheduler, int ranks, double work)
{
    const SectorSchedule *schedule = scheduler->schedule;
    scheduler->ranks = ranks;
    ScheduleTrial best = {ranks, INFINITY, assign_by_deadline(scheduler, INFINITY), true};
    for (int step = 0; ranks > 1 && pow(DEADLINE_RATIO, step) <= 2 * ranks; step++) {
        const double deadline = work / ranks * pow(DEADLINE_RATIO, step);
        const double seconds =
            deadline < best.seconds * DEADLINE_RATIO ? assign_by_deadline(scheduler, deadline) : INFINITY;
        if (seconds < best.seconds)
            best = (ScheduleTrial){ranks, deadline, seconds, true};
    }
    for (const ScheduledItem *item = schedule->items; item < schedule->items + schedule->count; item++)
        best.fits &= ranks_needed(scheduler, item) <= most_ranks(scheduler, item);
    return best;
}

/* The least time for an item, over all numbers of ranks that could share it. */
static double least_seconds(Scheduler *scheduler, const ScheduledItem *item)
{
    double seconds = item->work;
    scheduler->ranks = INT_MAX / 2; /* no limit; halved so that the loop's counter cannot overflow */
    for (int ranks = 2; ranks <= most_ranks(scheduler, item) && seconds_on(item, ranks) < 2 * seconds;
         ranks += 1 + ranks / 16)
        seconds = fmin(seconds, seconds_on(item, ranks));
    return seconds;
}

/* The next number of ranks to try after `ranks`. Every number up to 16 is tried, and then eight for each
 * doubling. */
static int next_rank_count(int ranks)
{
    return ranks + (ranks < 16 ? 1 : 1 << (ilogb(ranks) - 3));
}

/* The search is heuristic, and may do worse with more ranks. So the best result over a fixed list of rank
 * counts is taken. */
bool schedule_assign(SectorSchedule *schedule, const Demand *demand, Error *error)
{
    SCOPED_POOL(scratch);
    const Eigensolver *named = demand->options->solver;
    schedule->solver = named ? named : eigensolver_choose(SIZE_MAX, demand->ranks);
    Scheduler scheduler = {.demand = demand,
                           .schedule = schedule,
                           .loads = ALLOC(&scratch, double, (size_t)demand->ranks),
                           .group_sizes = ALLOC(&scratch, int, (size_t)demand->ranks)};
    TRY(pool_check(&scratch, error));
    qsort(schedule->items, schedule->count, sizeof *schedule->items, by_work);
    double work = 0;
    for (size_t i = 0; i < schedule->count; i++)
        work += schedule->items[i].work;
    const double good_enough_seconds =
        schedule->count ? NEAR_ENOUGH * least_seconds(&scheduler, schedule->items) : 0;
    const int fewest = named && named->is_distributed ? (int)fmin(demand->ranks, NAMED_SOLVER_RANKS) : 1;
    ScheduleTrial best = best_trial_on(&scheduler, fewest, work);
    for (int ranks = next_rank_count(best.ranks);
         ranks <= demand->ranks && !(best.fits && best.seconds <= good_enough_seconds);
         ranks = next_rank_count(ranks)) {
        const ScheduleTrial own = best_trial_on(&scheduler, ranks, work);
        best = !best.fits || own.seconds < best.seconds ? own : best;
    }
    scheduler.ranks = best.ranks;
    schedule->seconds = assign_by_deadline(&scheduler, best.deadline);
    schedule->busy_ranks = 0;
    for (int rank = 0; rank < best.ranks; rank++)
        schedule->busy_ranks += scheduler.loads[rank] > 0;
    return true;
}

GridShape schedule_grid(const SectorSchedule *schedule, int first_rank)
{
    for (const ScheduledItem *item = schedule->items; item < schedule->items + schedule->count; item++)
        if (item->has_grid && item->first_rank == first_rank)
            return grid_shape((size_t)item->order, item->ranks);
    return GRID_ALONE.shape;
}
