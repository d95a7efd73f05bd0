/* Starts and finalises MPI. Only programs call these functions; the library leaves that to its caller. */
#ifndef QIS_COMM_WORLD_H
#define QIS_COMM_WORLD_H

#include "comm/comm.h"

/* Starts MPI, and fails if the launcher's tasks do not end up in one MPI_COMM_WORLD. Call world_stop even
 * if this fails. */
bool world_start(Comm *comm, Error *error);

/* Finalises MPI. Collective: no rank returns before all have arrived, because the exit of one rank can
 * kill the others. */
void world_stop(Comm *comm);

#endif
