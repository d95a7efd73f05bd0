/* What mpirun, srun and their like tell a process through its environment. */
#ifndef QIS_COMM_LAUNCHER_H
#define QIS_COMM_LAUNCHER_H

#include "base/error.h"

/* Whether one has started this process as a rank of a job. If not, MPI's slow start can be skipped. */
bool launcher_is_there(void);

/* 0 and 1 if there is none. */
int launcher_rank(void);
int launcher_size(void);

/* Whether NAME=VALUE of the environment would make a child process take itself for a rank of this job. */
bool launcher_owns_variable(const char *assignment);

/* With QIS_INDEPENDENT set, takes those out of the environment. Call it first. */
void launcher_heed_independence(void);

/* False if it can be told without starting MPI that the launcher would not connect its tasks. */
bool launcher_may_match(void);

/* The refusal of one that does not. */
bool launcher_refuse(Error *error);

/* Whether this task is the one to print that. */
bool launcher_makes_me_speak(void);

#endif
