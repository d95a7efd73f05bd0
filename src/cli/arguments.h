/* From the words of a command line to its options. */
#ifndef QIS_CLI_ARGUMENTS_H
#define QIS_CLI_ARGUMENTS_H

#include "run/command.h"

/* `words` are those after the command. With --help, no value is checked. */
bool arguments_parse(Options *options, const Command *command, char **words, Error *error);

#endif
