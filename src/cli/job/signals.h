/* Stops a run in good order on the signals USR1, USR2, TERM and INT, or when its stop file appears, a file
 * that the user creates beside the run file to ask for a stop. The ranks agree to stop between pieces of
 * work, and a watchdog thread steps in if that takes too long. */
#ifndef QIS_CLI_JOB_SIGNALS_H
#define QIS_CLI_JOB_SIGNALS_H

#include "run/run.h"

void signals_catch(void);
/* Whether a signal or the stop file has asked the run to stop. */
bool signals_pending(void);
bool signals_stop_file_seen(void);

/* What the watchdog thread needs in order to stop a run; see watchdog_start. */
typedef struct {
    Run *run;
    double deadline;       /* on the clock of host_seconds; infinite for none */
    const char *stop_path; /* if this file appears, it is removed and counts as a signal; may be NULL */
    int (*save_and_stop)(Run *run); /* saves the run, and returns the exit code */
} WatchdogSetup;

/* An eigensolver cannot be interrupted, and a launcher such as mpirun soon kills a process that has not
 * stopped. So on every rank a thread waits for a signal or the deadline, and ends the process if the run is
 * then stuck in an evaluation. All ranks exit at the same instant, so that the launcher does not kill rank 0
 * while it saves. */
bool watchdog_start(WatchdogSetup setup, Error *error);
void watchdog_stop(void);

/* Tells the watchdog that an evaluation by the engine begins or ends. The watchdog may save the run only
 * during an evaluation, when the main thread leaves the run's record alone. For RunControl.evaluating. */
void watchdog_evaluating(void *context, bool begins);

#endif
