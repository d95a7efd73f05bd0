/* Distributes numbered work items over the ranks. Item i belongs to the node of rank (i mod size). Within
 * a node, the next item goes to whichever rank is free, by a counter in shared memory. Without shared
 * memory, rank (i mod size) does item i itself. */
#ifndef QIS_COMM_WORK_QUEUE_H
#define QIS_COMM_WORK_QUEUE_H

#include <stdatomic.h>

#include "comm/comm.h"

typedef struct {
    const Comm *comm;
    Comm node;             /* the ranks of `comm` that are on this node */
    double *node_ranks;    /* the rank in `comm` of each rank of this node */
    atomic_size_t *shared; /* how many items this node has taken; NULL without shared memory */
    size_t taken;          /* how many items this rank has taken; used only without shared memory */
} WorkQueue;

/* Opens the queue at item 0. All ranks must call this together. */
bool work_queue_open(WorkQueue *queue, const Comm *comm, Pool *pool, Error *error);
void work_queue_close(WorkQueue *queue);

/* Starts again from item 0. Collective. All ranks must have passed another collective call since any of
 * them last took an item. */
bool work_queue_restart(WorkQueue *queue, Error *error);

/* The number of this rank's next item. A rank's numbers ascend without end, and each number goes to
 * exactly one rank. */
size_t work_queue_next(WorkQueue *queue);

#endif
