/* Parses a command line into operands and options: --name VALUE, --name=VALUE, --flag and -o VALUE. All
 * words after "--" are operands. */
#ifndef QIS_CLI_ARGUMENTS_H
#define QIS_CLI_ARGUMENTS_H

#include "run/command.h"

/* `words` are the arguments after the command's name, up to a NULL. With --help, the options' values are
 * not checked. */
bool arguments_parse(Options *options, const Command *command, char **words, Error *error);

#endif
