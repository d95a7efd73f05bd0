/* A run's clock: when a checkpoint is due, and whether another evaluation fits in before the deadline. */
#ifndef QIS_RUN_SCHEDULE_H
#define QIS_RUN_SCHEDULE_H

#include <stdbool.h>
#include <stdint.h>

/* All times are in seconds, on the clock of host_seconds. */
typedef struct {
    double deadline;         /* 0 for none */
    double checkpoint_every; /* seconds; negative to have it chosen */
    double started, earlier_seconds;
    int64_t evaluations; /* that this job has timed */
    double longest_evaluation;
    double last_saved, saving_seconds;
} Schedule;

/* The seconds that the run has taken, in this job and in the earlier ones. */
double schedule_seconds(const Schedule *schedule);

/* These record the duration of an evaluation or a checkpoint that began at `start` and has just ended. */
void schedule_note_evaluation(Schedule *schedule, double start);
void schedule_note_checkpoint(Schedule *schedule, double start);

bool schedule_checkpoint_is_due(const Schedule *schedule);

/* Whether another evaluation, and a checkpoint after it, would end after the deadline. `planned_seconds`
 * is the cost model's time for an evaluation. */
bool schedule_would_be_late(const Schedule *schedule, double planned_seconds);
bool schedule_is_late(const Schedule *schedule);

#endif
