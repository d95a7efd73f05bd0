/* The program's exit codes, and its messages and progress line on standard error. Only rank 0 calls these
 * functions. */
#ifndef QIS_CLI_CONSOLE_H
#define QIS_CLI_CONSOLE_H

#include "base/text.h"
#include "run/control.h"

enum {
    EXIT_DONE = 0,
    EXIT_FAILED = 1,
    EXIT_USAGE = 2,
    EXIT_NOT_CONVERGED = 3,
    EXIT_INFEASIBLE = 4,
    EXIT_INTERRUPTED = 75
};

/* Prints "qis: KIND: MESSAGE", or "qis: MESSAGE" if the kind is empty. */
void console_message(const char *kind, const char *message);

/* Prints the notes as warnings, and empties them. */
void console_warn(Notes *notes);

/* Prints the error, and returns the exit code for its kind. */
int console_fail(const Error *error);

/* On a terminal the progress line is redrawn in place. In a log, lines are printed at growing intervals. */
void console_progress(const RunProgress *report);
/* Erases the progress line from the terminal, if one is shown. */
void console_end_progress(void);

#endif
