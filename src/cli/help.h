/* Prints a command's --help. The manual page and the Bash completion are derived from this text. */
#ifndef QIS_CLI_HELP_H
#define QIS_CLI_HELP_H

#include "run/command.h"

void help_print(const Command *command);

#endif
