/* Starting and ending MPI, for programs. The library itself never does. */
#ifndef QIS_COMM_WORLD_H
#define QIS_COMM_WORLD_H

#include "comm/comm.h"

/* Refuses a launcher whose tasks do not become one world. Stop it also then. */
bool world_start(Comm *comm, Error *error);

/* Collective. No rank returns before all have arrived, since one rank's exit can end the others. */
void world_stop(Comm *comm);

#endif
