/* What the commands that compute have in common: MPI, the run file, signals, the result and the exit code. */
#ifndef QIS_CLI_JOB_JOB_H
#define QIS_CLI_JOB_JOB_H

#include "run/command.h"

/* Every rank calls it, and gets the same exit code. `words` is the whole command line. */
int job_run(const Command *command, const Options *options, char **words);

/* One task prints the refusal. Returns the exit code of every task. */
int job_refuse_launcher(const Error *error);

#endif
