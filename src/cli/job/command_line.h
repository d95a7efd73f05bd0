/* Stores the command line in the record as the attribute "command_line", quoted so that a shell would read
 * the same words back. */
#ifndef QIS_CLI_JOB_COMMAND_LINE_H
#define QIS_CLI_JOB_COMMAND_LINE_H

#include "base/record.h"

bool command_line_store(Record *record, char **words, Error *error);

#endif
