/* A command's help, from which its manual page and its completion follow too. */
#ifndef QIS_CLI_HELP_H
#define QIS_CLI_HELP_H

#include "run/command.h"

void help_print(const Command *command);

#endif
