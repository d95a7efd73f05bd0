/* Communication between the MPI ranks of a run. Every function that takes an Error is collective: all ranks
 * must call it together. Except for comm_open_group and comm_exchange, they also work on COMM_ALONE, a single
 * process that has not started MPI. */
#ifndef QIS_COMM_COMM_H
#define QIS_COMM_COMM_H

#include "base/record.h"

typedef struct {
    int rank, size;
    int node_size; /* the number of ranks on this node, which share its memory */
    bool has_mpi;  /* false for a process that works alone and makes no MPI calls */
    /* the communicator's Fortran handle, an integer, so that other layers need not include mpi.h */
    int handle;
} Comm;

#define COMM_ALONE ((Comm){.size = 1, .node_size = 1})

/* `communicator` points to an MPI_Comm. The Comm gets a duplicate of it, on which MPI errors are returned
 * instead of being fatal. With MPI_COMM_NULL the process works alone, without MPI. */
bool comm_open(Comm *comm, const void *communicator, Error *error);

/* Splits `whole` into groups of the ranks that pass the same `group`. A rank that passes a negative number
 * gets a Comm of size 0. */
bool comm_open_group(Comm *part, const Comm *whole, int group, Error *error);
/* Groups the ranks that are on the same node, keeping their order. */
bool comm_open_node(Comm *node, const Comm *whole, Error *error);
void comm_close(Comm *comm);

static inline bool comm_is_root(const Comm *comm)
{
    return comm->rank == 0;
}

/* If any rank has failed, returns false on every rank, with the error of the lowest rank that failed. */
bool comm_share_failure(const Comm *comm, bool success, Error *error);

/* Returns true only if every rank has succeeded. Call this between a step that can fail on a single rank
 * and the next collective call, so that no rank is left waiting. */
static inline bool comm_agree(const Comm *comm, bool success, Error *error)
{
    return comm_share_failure(comm, success, error) && success;
}

/* comm_broadcast sends rank 0's data to all ranks. comm_sum and comm_max combine the ranks' arrays element by
 * element, and leave the result in `values` on every rank. */
bool comm_broadcast(const Comm *comm, void *data, size_t bytes, Error *error);
bool comm_sum(const Comm *comm, double *values, size_t count, Error *error);
bool comm_max(const Comm *comm, double *values, size_t count, Error *error);

/* Sends `own` to the rank numbered (rank XOR mask), and receives that rank's data in `other`. */
bool comm_exchange(const Comm *comm, int mask, const void *own, void *other, size_t bytes, Error *error);

/* Copies from rank 0 to the other ranks the entries whose names start with `prefix` but not with `except`. */
bool comm_broadcast_record(const Comm *comm, Record *record, const char *prefix, const char *except,
                           Error *error);

/* The indices first .. end - 1. */
typedef struct {
    size_t first, end;
} Range;

/* Divides `count` work items evenly among the ranks, and returns this rank's range. */
Range comm_share(const Comm *comm, size_t count);

#endif
