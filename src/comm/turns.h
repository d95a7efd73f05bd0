/* Deals numbered pieces of work. They go round the ranks in turn, and those that fall to one node are taken
 * by whichever of its ranks is free. Without shared memory each rank keeps its own. */
#ifndef QIS_COMM_TURNS_H
#define QIS_COMM_TURNS_H

#include <stdatomic.h>

#include "comm/comm.h"

typedef struct {
    const Comm *comm;
    Comm node;
    double *members;       /* the node's ranks, as `comm` numbers them */
    atomic_size_t *shared; /* how many pieces the node has taken; NULL without shared memory */
    size_t taken;          /* by this rank */
} Turns;

bool turns_open(Turns *turns, const Comm *comm, Pool *pool, Error *error);
void turns_close(Turns *turns);

/* Starts again from piece 0. The ranks must have met since any last took one. */
bool turns_restart(Turns *turns, Error *error);

/* This rank's next piece, beyond its last. Each number is given to one rank. */
size_t turns_take(Turns *turns);

#endif
