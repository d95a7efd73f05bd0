#include "run/schedule.h"

#include <math.h>

#include "base/host.h"

/* By default, the interval between checkpoints is this factor times the time to write one, so they cost 1% of
 * the run. */
static const double INTERVAL_OVER_COST = 100;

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
                             : fmax(INTERVAL_OVER_COST * schedule->saving_seconds, 0.2);
    return schedule->evaluations > 0 && host_seconds() - schedule->last_saved >= every;
}

/* The first evaluation of a job is always tried, so that a chain of short jobs makes progress. That
 * evaluation may be unusually quick, as when all couplings are zero. So the second evaluation is expected to
 * take at least `planned_seconds`. */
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
