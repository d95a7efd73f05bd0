/* The record that a job starts from: new from its inputs, or stored in its run file. On rank 0. */
#ifndef QIS_CLI_JOB_RECORD_H
#define QIS_CLI_JOB_RECORD_H

#include "cli/command.h"
#include "io/storage.h"

/* Opens the storage if the job is to write a run file. If this fails, the record is empty. */
bool job_record_read(Record *record, Storage *storage, const Command *command, const Arguments *arguments,
                     char **words, Notes *notes, Error *error);

#endif
