/* The start of a job, on rank 0: it takes a new problem or loads a run file, and reads the options that
 * belong to this job alone. */
#ifndef QIS_RUN_START_H
#define QIS_RUN_START_H

#include "method/stopping.h"
#include "options/options.h"
#include "run/control.h"

/* A Control with the deadline, the checkpoint interval and the device from the options, and no callbacks.
 * `now` is the time by host_seconds. */
RunControl start_control(const Options *options, double now);

/* Opens the storage if the job is to write a run file. Call it before reading the inputs, so that a file
 * that exists is refused at once. */
bool start_output(Storage *storage, const Options *options, Error *error);

/* Moves the given problem and settings into the record. With --resume and an existing run file, it loads
 * that instead, and checks that it holds the same problem. */
bool start_record(Record *record, const Storage *storage, Record *given, const Options *options,
                  Error *error);

/* Loads a run file and brings the given settings into it. Opens the storage unless the run has ended. */
bool start_from_file(Record *record, Storage *storage, const char *path, const Record *given, Error *error);

/* The status that a record states. */
Status run_status(const Record *record);

/* A seed from the clock and the process number, which differs with each call. */
uint64_t start_fresh_seed(void);

#endif
