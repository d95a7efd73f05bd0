/* The list of all commands of the program and the library, and their lookup by name. */
#ifndef QIS_COMMANDS_LIST_H
#define QIS_COMMANDS_LIST_H

#include "run/command.h"

/* The command with this index, or NULL past the last. */
const Command *command_listed(size_t index);

bool command_find(const char *name, const Command **command, Error *error);

#endif
