/* Runs a shell command with a file as its standard input, and collects its standard output. */
#ifndef QIS_ENGINE_DEVICE_SHELL_COMMAND_H
#define QIS_ENGINE_DEVICE_SHELL_COMMAND_H

#include <stdio.h>

#include "base/pool.h"
#include "model/averages.h"

typedef struct {
    const char *command;
    double timeout;         /* the seconds after which the command is killed */
    const Monitor *monitor; /* asked regularly whether the run has been interrupted */
} ShellCommand;

/* What the command has printed to its standard output. */
typedef struct {
    char *bytes;
    size_t size;
} ShellOutput;

/* Runs the command, which reads `input` from its start and shares this process's standard error. The MPI
 * launcher's variables are removed from its environment. On a timeout or an interruption the command is
 * killed, with all processes that it has started. */
bool shell_command_run(const ShellCommand *shell, FILE *input, Pool *pool, ShellOutput *output, Error *error);

#endif
