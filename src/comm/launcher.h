/* Detects the MPI launcher (mpirun, srun or similar) from the environment variables that it sets, without
 * starting MPI. */
#ifndef QIS_COMM_LAUNCHER_H
#define QIS_COMM_LAUNCHER_H

#include "base/error.h"

/* Whether a launcher has started this process as a rank of a job. If not, the slow start of MPI can be
 * skipped. */
bool launcher_is_there(void);

/* This process's rank and the number of processes, according to the launcher; 0 and 1 if there is no
 * launcher. */
int launcher_rank(void);
int launcher_size(void);

/* Whether an environment variable, given as NAME=VALUE, would make a child process believe that it is a
 * rank of this job. */
bool launcher_owns_variable(const char *assignment);

/* If QIS_INDEPENDENT is set, removes the launcher's variables from the environment, so that each launched
 * process is a run of its own. Call this before any other function here. */
void launcher_detach_if_independent(void);

/* Returns false if the environment already shows that the launcher does not match the MPI library of this
 * build, so that its processes would not be connected. */
bool launcher_may_match(void);

/* Sets the error for a launcher that does not match the MPI library, and returns false. */
bool launcher_refuse(Error *error);

/* Whether this process should print the error of launcher_refuse, so that the user sees it once and not from
 * every process. */
bool launcher_makes_me_speak(void);

#endif
