/* The ranks of a run. Every function that takes an Error is collective. A zeroed Comm with size 1 is
 * one process that has not started MPI, and works as well. */
#ifndef QIS_COMM_COMM_H
#define QIS_COMM_COMM_H

#include "base/record.h"

typedef struct {
    int rank, size;
    int node_size; /* ranks that share this one's memory */
    bool has_mpi;
    int handle; /* the communicator as Fortran sees it, which keeps mpi.h out of the other layers */
} Comm;

#define COMM_ALONE ((Comm){.size = 1, .node_size = 1})

/* Works on a private copy of the communicator, on which errors are returned instead of fatal.
 * `communicator` points to an MPI_Comm. For MPI_COMM_NULL the process works alone, without MPI. */
bool comm_open(Comm *comm, const void *communicator, Error *error);

/* Ranks with the same `group` come together. With a negative one a rank gets a Comm of size 0. */
bool comm_open_group(Comm *part, const Comm *whole, int group, Error *error);
/* The ranks that share this one's memory, in their order. */
bool comm_open_node(Comm *node, const Comm *whole, Error *error);
void comm_close(Comm *comm);

static inline bool comm_is_root(const Comm *comm)
{
    return comm->rank == 0;
}

/* If any rank failed, every rank gets the error of the lowest that did. */
bool comm_share_failure(const Comm *comm, bool success, Error *error);

/* True if every rank succeeded. Call it between a step that can fail alone and the next collective. */
static inline bool comm_agree(const Comm *comm, bool success, Error *error)
{
    return comm_share_failure(comm, success, error) && success;
}

bool comm_broadcast(const Comm *comm, void *data, size_t bytes, Error *error);
bool comm_sum(const Comm *comm, double *values, size_t count, Error *error);
bool comm_max(const Comm *comm, double *values, size_t count, Error *error);

/* Between this rank and the one whose number differs by `mask`, which does the same. */
bool comm_exchange(const Comm *comm, int mask, const void *own, void *other, size_t bytes, Error *error);

/* Copies the root's entries under `prefix`, but not those under `except`, to the other ranks. */
bool comm_broadcast_record(const Comm *comm, Record *record, const char *prefix, const char *except,
                           Error *error);

typedef struct {
    size_t first, end;
} Range;

/* This rank's part of `count` equal pieces of work. */
Range comm_share(const Comm *comm, size_t count);

#endif
