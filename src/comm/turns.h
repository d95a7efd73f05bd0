/* Distributes numbered work items over the ranks. Item i belongs to the node of rank (i mod size). Within
 * a node, the next item goes to whichever rank is free, by a counter in shared memory. Without shared
 * memory, rank (i mod size) does item i itself. */
#ifndef QIS_COMM_TURNS_H
#define QIS_COMM_TURNS_H

#include <stdatomic.h>

#include "comm/comm.h"

typedef struct {
    const Comm *comm;
    Comm node;
    double *node_ranks;    /* the rank in `comm` of each rank of this node */
    atomic_size_t *shared; /* how many items this node has taken; NULL without shared memory */
    size_t taken;          /* how many items this rank has taken; used only without shared memory */
} Turns;

/* Collective. */
bool turns_open(Turns *queue, const Comm *comm, Pool *pool, Error *error);
void turns_close(Turns *queue);

/* Starts again from item 0. Collective. All ranks must have passed another collective call since any of
 * them last took an item. */
bool turns_restart(Turns *queue, Error *error);

/* The number of this rank's next item. A rank's numbers ascend without end, and each number goes to
 * exactly one rank. */
size_t turns_take(Turns *queue);

#endif
