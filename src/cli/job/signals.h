/* USR1, USR2, TERM and INT ask a run to stop. The ranks agree on that between pieces of work. */
#ifndef QIS_CLI_JOB_SIGNALS_H
#define QIS_CLI_JOB_SIGNALS_H

#include "run/run.h"

void signals_catch(void);
bool signals_pending(void);

/* An eigensolver cannot be interrupted, and a launcher soon kills what has not stopped. So on rank 0 a
 * thread waits for a signal or the deadline, and if the run is then stuck in an evaluation, calls
 * `give_up`, which must not return. */
bool watchdog_start(Run *run, void (*give_up)(Run *run), Error *error);
void watchdog_stop(void);

/* For Control.evaluating. */
void watchdog_evaluating(void *context, bool begins);

#endif
