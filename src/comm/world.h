/* Starting and ending MPI, for programs. The library itself never does. */
#ifndef QIS_COMM_WORLD_H
#define QIS_COMM_WORLD_H

#include "comm/comm.h"

/* Whether mpirun, srun or their like started this process. If not, MPI's slow start can be skipped. */
bool world_was_launched(void);

/* This process's rank as its launcher tells it, without MPI; 0 if there is none. */
int world_launched_rank(void);

/* Whether NAME=VALUE of the environment would make a child process take itself for a rank of this job. */
bool world_owns_variable(const char *assignment);

bool world_start(Comm *comm, Error *error);

/* Collective. No rank returns before all have arrived, since one rank's exit can end the others. */
void world_stop(Comm *comm);

#endif
