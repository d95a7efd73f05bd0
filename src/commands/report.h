/* Executes a command's run, and writes the results in its record (base/record.h) as summary lines and a
 * table. The program and the library share this. */
#ifndef QIS_COMMANDS_REPORT_H
#define QIS_COMMANDS_REPORT_H

#include "run/run.h"

/* Collective. Executes the run that start_run has put into rank 0's record, unless it has already finished.
 * `before` may be NULL; otherwise every rank first calls before(run->control.context, error). A message about
 * bad input gets the name of the input as its prefix. */
bool execute_unless_finished(Run *run, const Options *options, Storage *storage,
                             bool (*before)(void *context, Error *error), Error *error);

/* Writes the summary lines. They hold nothing that differs between a resumed run and an uninterrupted one. */
void report_summary(const Record *record, Output *output);

/* Writes the summary, and also the table if the run has finished. */
bool report_result(Record *record, Output *output, Error *error);

/* The warning with this index among those stored with the result, or NULL past the last. */
const char *report_warning(const Record *record, size_t index);

#endif
