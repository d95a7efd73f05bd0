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

/* Starts again from item 0. All ranks must call this together. So that no rank is still taking items, another
 * collective call must come between the last work_queue_next and this call. */
bool work_queue_restart(WorkQueue *queue, Error *error);

/* Returns the index of the next item for this rank. Each index goes to exactly one rank. The queue does not
 * know how many items there are, so the caller stops at the first index past its last item. */
size_t work_queue_next(WorkQueue *queue);

#endif
