/* When a run's record is brought up to date and written. On rank 0. */
#ifndef QIS_RUN_CHECKPOINT_H
#define QIS_RUN_CHECKPOINT_H

#include "run/run.h"

/* The time of this process and of those before it. */
double checkpoint_seconds(const Run *run);

/* These two only warn if the file cannot be written: the result may still be printed. */
void checkpoint_begin(Run *run);
void checkpoint_if_due(Run *run);

bool checkpoint_save(Run *run, Status status, Error *error);

#endif
