#include "comm/turns.h"

#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static atomic_size_t *map_counter(int file)
{
    if (file < 0)
        return NULL;
    /* A page that a full file system cannot back would be a SIGBUS later. */
    void *page = posix_fallocate(file, 0, sizeof(atomic_size_t)) == 0
                     ? mmap(NULL, sizeof(atomic_size_t), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0)
                     : MAP_FAILED;
    close(file);
    return page == MAP_FAILED ? NULL : page;
}

static void unmap_counter(Turns *turns)
{
    if (turns->shared)
        munmap(turns->shared, sizeof *turns->shared);
    turns->shared = NULL;
}

/* Not an MPI window, which leaves the other ranks waiting if one cannot make it. */
static bool share_counter(Turns *turns, Error *error)
{
    const bool leads = comm_is_root(&turns->node);
    char name[64] = "";
    int file = -1;
    struct timespec now;
    if (leads && clock_gettime(CLOCK_REALTIME, &now) == 0) {
        snprintf(name, sizeof name, "/qis-%ld-%ld", (long)getpid(), now.tv_nsec);
        file = shm_open(name, O_RDWR | O_CREAT | O_EXCL, 0600);
        name[file < 0 ? 0 : sizeof name - 1] = 0;
    }
    bool has_met = comm_broadcast(&turns->node, name, sizeof name, error);
    turns->shared = map_counter(has_met && !leads && name[0] ? shm_open(name, O_RDWR, 0) : file);
    double is_missing = !turns->shared || !atomic_is_lock_free(turns->shared);
    has_met = has_met && comm_max(&turns->node, &is_missing, 1, error);
    if (file >= 0)
        shm_unlink(name);
    if (is_missing > 0)
        unmap_counter(turns);
    return has_met;
}

bool turns_open(Turns *turns, const Comm *comm, Pool *pool, Error *error)
{
    *turns = (Turns){.comm = comm, .members = TAKE(pool, double, (size_t)comm->node_size)};
    TRY(comm_agree(comm, pool_check(pool, error), error) && comm_open_node(&turns->node, comm, error));
    turns->members[turns->node.rank] = comm->rank;
    return turns->node.size == 1 ||
           (comm_sum(&turns->node, turns->members, (size_t)turns->node.size, error) &&
            share_counter(turns, error));
}

void turns_close(Turns *turns)
{
    unmap_counter(turns);
    comm_close(&turns->node);
}

bool turns_restart(Turns *turns, Error *error)
{
    turns->taken = 0;
    if (turns->shared && comm_is_root(&turns->node))
        atomic_store(turns->shared, 0);
    return !turns->shared || comm_agree(&turns->node, true, error);
}

size_t turns_take(Turns *turns)
{
    const size_t ranks = (size_t)turns->comm->size, members = (size_t)turns->node.size;
    if (!turns->shared)
        return turns->taken++ * ranks + (size_t)turns->comm->rank;
    const size_t ticket = atomic_fetch_add(turns->shared, 1);
    return ticket / members * ranks + (size_t)turns->members[ticket % members];
}
