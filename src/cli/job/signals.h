/* Stops a run in good order on the signals USR1, USR2, TERM and INT, or when its stop file appears. The
 * ranks agree to stop between pieces of work, and a watchdog thread steps in if that takes too long. */
#ifndef QIS_CLI_JOB_SIGNALS_H
#define QIS_CLI_JOB_SIGNALS_H

#include "run/run.h"

void signals_catch(void);
bool signals_pending(void);
bool signals_stop_file_seen(void);

typedef struct {
    Run *run;
    double deadline;       /* on the clock of host_seconds; infinite for none */
    const char *stop_path; /* if this file appears, it is removed and counts as a signal; may be NULL */
    int (*save_and_stop)(Run *run); /* saves the run, and returns the exit code */
} WatchdogSetup;

/* An eigensolver cannot be interrupted, and a launcher soon kills a process that has not stopped. So on
 * every rank a thread waits for a signal or the deadline, and ends the process if the run is then stuck in
 * an evaluation. All ranks exit at the same instant, so that the launcher does not kill rank 0 while it
 * saves. */
bool watchdog_start(WatchdogSetup setup, Error *error);
void watchdog_stop(void);

/* For RunControl.evaluating: the watchdog may save the record only during an evaluation. */
void watchdog_evaluating(void *context, bool begins);

#endif
