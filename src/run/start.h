/* What a job starts from: a new record or that in its run file, and the options of its process. On rank 0. */
#ifndef QIS_RUN_START_H
#define QIS_RUN_START_H

#include "method/stopping.h"
#include "options/options.h"
#include "run/control.h"

/* The times and the device; the rest is zero. `now` is by host_seconds. */
Control start_control(const Options *options, double now);

/* Opens the storage if the job is to write a run file. That comes before its inputs are read. */
bool start_output(Storage *storage, const Options *options, Error *error);

/* Takes over the given problem and settings, unless the options say to resume them from the storage. */
bool start_record(Record *record, const Storage *storage, Record *given, const Options *options,
                  Error *error);

/* Loads a run file and brings the given settings into it. Opens the storage unless the run has ended. */
bool start_from_file(Record *record, Storage *storage, const char *path, const Record *given, Error *error);

/* The status that a record states. */
Status run_status(const Record *record);

/* Another with each call. */
uint64_t start_fresh_seed(void);

#endif
