/* USR1, USR2, TERM, INT and a stop file ask a run to stop. The ranks agree on that between pieces of work. */
#ifndef QIS_CLI_JOB_SIGNALS_H
#define QIS_CLI_JOB_SIGNALS_H

#include "run/run.h"

void signals_catch(void);
bool signals_pending(void);
bool signals_came_by_file(void);

typedef struct {
    Run *run;
    double deadline;       /* by host_seconds; infinite for none */
    const char *stop_path; /* a file that counts as a signal once it is there, and is then removed; or NULL */
    bool has_peers;
    int (*give_up)(Run *run); /* returns the exit code */
} Watch;

/* An eigensolver cannot be interrupted, and a launcher soon kills what has not stopped. So on every rank a
 * thread waits for a signal or the deadline, and gives up if the run is then stuck in an evaluation. All
 * ranks exit at the same instant, before the launcher can kill one for the exit of another. */
bool watchdog_start(Watch of, Error *error);
void watchdog_stop(void);

/* For Control.evaluating. */
void watchdog_evaluating(void *context, bool begins);

#endif
