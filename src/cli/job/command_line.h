/* The command line, as a run file keeps it. */
#ifndef QIS_CLI_JOB_COMMAND_LINE_H
#define QIS_CLI_JOB_COMMAND_LINE_H

#include "base/record.h"

bool command_line_store(Record *record, char **words, Error *error);

#endif
