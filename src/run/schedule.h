/* A run's clock: when a checkpoint is due, and whether another evaluation fits in before the deadline. An
 * evaluation is one computation by the engine, and a job is one execution of qis. */
#ifndef QIS_RUN_SCHEDULE_H
#define QIS_RUN_SCHEDULE_H

#include <stdbool.h>
#include <stdint.h>

/* All times are in seconds, on the clock of host_seconds. */
typedef struct {
    double deadline;                   /* when the job must end; 0 for no deadline */
    double checkpoint_every;           /* the interval between checkpoints; negative for an automatic one */
    double started, earlier_seconds;   /* when this job began, and the duration of the earlier jobs */
    int64_t evaluations;               /* the number of evaluations that this job has timed */
    double longest_evaluation;         /* the duration of the slowest timed evaluation */
    double last_saved, saving_seconds; /* when the last checkpoint ended, and how long it took */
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
/* Whether the deadline has passed. */
bool schedule_is_late(const Schedule *schedule);

#endif
