/* The start of a job (one execution of qis) on rank 0: reads a new problem or loads a run file, and reads the
 * options that belong to this job alone, such as --wall-time. */
#ifndef QIS_RUN_START_H
#define QIS_RUN_START_H

#include "method/stopping.h"
#include "run/command.h"
#include "run/control.h"

/* Makes a RunControl from --wall-time, --checkpoint-every and the options of --device. It has no callbacks
 * yet. `now` is the time by host_seconds. */
RunControl start_control(const Options *options, double now);

/* Fills the record, either with the new problem that the command reads or from a run file. If a run file is
 * to be written, opens it as `storage`. With --resume, an existing run file must hold the problem that the
 * command has read. */
bool start_run(const Command *command, const Options *options, Record *record, Storage *storage, Notes *notes,
               Error *error);

/* The record's attribute "status", or STATUS_RUNNING if that is missing or unknown. */
Status run_status(const Record *record);

/* A seed from the clock and the process number, which differs with each call. */
uint64_t start_fresh_seed(void);

#endif
