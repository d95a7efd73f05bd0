/* Runs a command that solves a problem: starts MPI, opens the run file, catches signals, prints the result
 * and chooses the exit code. */
#ifndef QIS_CLI_JOB_JOB_H
#define QIS_CLI_JOB_JOB_H

#include "run/command.h"

/* Collective. Returns the same exit code on every rank. `words` is the whole command line. */
int job_run(const Command *command, const Options *options, char **words);

/* Reports that the MPI launcher (mpirun or srun) does not match the MPI library. One process prints the
 * error, and all return the exit code for bad usage. */
int job_refuse_launcher(const Error *error);

#endif
