#include "run/schedule.h"

#include <math.h>

#include "base/host.h"

/* Waiting this many times a checkpoint's cost keeps it at 1% of the run. */
static const double COSTS_BETWEEN = 100;

double schedule_seconds(const Schedule *schedule)
{
    return schedule->earlier_seconds + host_seconds() - schedule->started;
}

void schedule_note_evaluation(Schedule *schedule, double start)
{
    schedule->longest_evaluation = fmax(schedule->longest_evaluation, host_seconds() - start);
    schedule->evaluations++;
}

void schedule_note_checkpoint(Schedule *schedule, double start)
{
    schedule->last_saved = host_seconds();
    schedule->saving_seconds = schedule->last_saved - start;
}

bool schedule_checkpoint_is_due(const Schedule *schedule)
{
    const double every = schedule->checkpoint_every >= 0
                             ? schedule->checkpoint_every
                             : fmax(COSTS_BETWEEN * schedule->saving_seconds, 0.2);
    return schedule->evaluations > 0 && host_seconds() - schedule->last_saved >= every;
}

/* The first evaluation is always tried, so that a chain of short jobs gets on. It may have been the
 * trivial one at lambda = 0, so the cost model speaks for the second. */
bool schedule_would_be_late(const Schedule *schedule, double planned_seconds)
{
    const double expected =
        fmax(1.3 * schedule->longest_evaluation, schedule->evaluations == 1 ? planned_seconds : 0);
    return schedule->deadline > 0 && schedule->evaluations > 0 &&
           host_seconds() + expected + 2 * schedule->saving_seconds > schedule->deadline;
}

bool schedule_is_late(const Schedule *schedule)
{
    return schedule->deadline > 0 && host_seconds() > schedule->deadline;
}
