#include "comm/work_queue.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

/* Maps the counter in the shared-memory file with descriptor `file`, and closes the file. Returns NULL on
 * failure. */
static atomic_size_t *map_counter(int file)
{
    if (file < 0)
        return NULL;
    /* Allocate the space first: on a full file system, touching the mapped page would raise SIGBUS. */
    void *page = posix_fallocate(file, 0, sizeof(atomic_size_t)) == 0
                     ? mmap(NULL, sizeof(atomic_size_t), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                     : MAP_FAILED;
    close(file);
    return page == MAP_FAILED ? NULL : page;
}

static void unmap_counter(WorkQueue *queue)
{
    if (queue->shared)
        munmap(queue->shared, sizeof *queue->shared);
    queue->shared = NULL;
}

/* Puts the node's counter in POSIX shared memory. MPI's own shared memory (a window) is not used, because if
 * one rank fails to create it the others wait for ever. */
static bool share_counter(WorkQueue *queue, Error *error)
{
    const bool is_leader = comm_is_root(&queue->node);
    char name[64] = "";
    int file = -1;
    struct timespec now;
    if (is_leader && clock_gettime(CLOCK_REALTIME, &now) == 0) {
        snprintf(name, sizeof name, "/qis-%ld-%ld", (long)getpid(), now.tv_nsec);
        file = shm_open(name, O_RDWR | O_CREAT | O_EXCL, 0600);
        name[file < 0 ? 0 : sizeof name - 1] = 0;
    }
    bool success = comm_broadcast(&queue->node, name, sizeof name, error);
    queue->shared = map_counter(success && !is_leader && name[0] ? shm_open(name, O_RDWR, 0) : file);
    double is_missing = !queue->shared || !atomic_is_lock_free(queue->shared);
    success = success && comm_max(&queue->node, &is_missing, 1, error);
    if (file >= 0)
        shm_unlink(name);
    if (is_missing > 0)
        unmap_counter(queue);
    return success;
}

bool work_queue_open(WorkQueue *queue, const Comm *comm, Pool *pool, Error *error)
{
    *queue = (WorkQueue){.comm = comm, .node_ranks = ALLOC(pool, double, (size_t)comm->node_size)};
    TRY(comm_agree(comm, pool_check(pool, error), error) && comm_open_node(&queue->node, comm, error));
    queue->node_ranks[queue->node.rank] = comm->rank;
    return queue->node.size == 1 ||
           (comm_sum(&queue->node, queue->node_ranks, (size_t)queue->node.size, error) &&
            share_counter(queue, error));
}

void work_queue_close(WorkQueue *queue)
{
    unmap_counter(queue);
    comm_close(&queue->node);
}

bool work_queue_restart(WorkQueue *queue, Error *error)
{
    queue->taken = 0;
    if (queue->shared && comm_is_root(&queue->node))
        atomic_store(queue->shared, 0);
    return !queue->shared || comm_agree(&queue->node, true, error);
}

size_t work_queue_next(WorkQueue *queue)
{
    const size_t ranks = (size_t)queue->comm->size, node_ranks = (size_t)queue->node.size;
    if (!queue->shared)
        return queue->taken++ * ranks + (size_t)queue->comm->rank;
    const size_t ticket = atomic_fetch_add(queue->shared, 1);
    return ticket / node_ranks * ranks + (size_t)queue->node_ranks[ticket % node_ranks];
}
