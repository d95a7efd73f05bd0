/* A shell command as a function from text to text. */
#ifndef QIS_ENGINE_DEVICE_CHILD_H
#define QIS_ENGINE_DEVICE_CHILD_H

#include <stdio.h>

#include "base/pool.h"
#include "model/averages.h"

typedef struct {
    const char *command;
    double timeout; /* seconds */
    const Monitor *monitor;
} Child;

typedef struct {
    char *bytes;
    size_t size;
} ChildOutput;

/* The command reads `input` from its start, and shares standard error. It is no rank of this MPI job.
 * If it is stopped, so is everything that it has started. */
bool child_run(const Child *child, FILE *input, Pool *pool, ChildOutput *output, Error *error);

#endif
