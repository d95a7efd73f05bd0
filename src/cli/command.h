/* A command of the program. */
#ifndef QIS_CLI_COMMAND_H
#define QIS_CLI_COMMAND_H

#include "base/record.h"
#include "run/options/options.h"

enum {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_SHORT = 3,
    EXIT_INFEASIBLE = 4,
    EXIT_INTERRUPTED = 75
};

typedef struct {
    const char *name;
    const char *operand; /* in brackets if it may be left out */
    const char *purpose, *example;
    void (*more_help)(void);   /* may be NULL */
    bool starts_with_matrices; /* large ones, before its engine is open */
                               /* Either it does its work on one process, without MPI... */
    bool (*act)(const Options *options, Notes *notes, Error *error);
    /* ...or it reads a problem, which job.h then runs. A command with neither resumes its operand. */
    bool (*read)(const Options *options, Record *record, Notes *notes, Error *error);
    bool (*is_act)(const Options *options); /* decides, for a command that has both */
    bool (*finish)(const Options *options, Record *record, Error *error); /* after its table; may be NULL */
} Command;

#endif
