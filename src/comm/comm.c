#include "comm/comm.h"

#include <mpi.h>

#include "base/text.h"
#include "base/vector.h"

/* Longer messages are sent in pieces of this many items, because MPI's counts are 32-bit integers. */
enum { LARGEST_MESSAGE = 1 << 26 };

static bool check_mpi(int code, Error *error)
{
    if (code == MPI_SUCCESS)
        return true;
    char cause[MPI_MAX_ERROR_STRING] = "";
    int length = 0;
    MPI_Error_string(code, cause, &length);
    return FAIL(error, "MPI failed: %s", cause);
}

static MPI_Comm mpi_communicator(const Comm *comm)
{
    return MPI_Comm_f2c(comm->handle);
}

/* Fills in the Comm for an MPI communicator, which the Comm then owns. */
static bool init_comm(Comm *comm, MPI_Comm owned, Error *error)
{
    *comm = (Comm){.has_mpi = true, .handle = MPI_Comm_c2f(owned)};
    MPI_Comm node;
    return check_mpi(MPI_Comm_set_errhandler(owned, MPI_ERRORS_RETURN), error) &&
           check_mpi(MPI_Comm_rank(owned, &comm->rank), error) &&
           check_mpi(MPI_Comm_size(owned, &comm->size), error) &&
           check_mpi(MPI_Comm_split_type(owned, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node), error) &&
           check_mpi(MPI_Comm_size(node, &comm->node_size), error) && check_mpi(MPI_Comm_free(&node), error);
}

bool comm_open(Comm *comm, const void *communicator, Error *error)
{
    MPI_Comm given = *(const MPI_Comm *)communicator, copy;
    int has_started = 0;
    *comm = COMM_ALONE;
    if (given == MPI_COMM_NULL)
        return true;
    if (MPI_Initialized(&has_started) != MPI_SUCCESS || !has_started)
        return REFUSE(error, "a communicator was given, but MPI has not been started");
    return check_mpi(MPI_Comm_dup(given, &copy), error) && init_comm(comm, copy, error);
}

bool comm_open_group(Comm *part, const Comm *whole, int group, Error *error)
{
    *part = (Comm){0};
    if (!whole->has_mpi)
        return FAIL(error, "a distributed eigensolver needs MPI. Give the library a communicator, in Python "
                           "as comm=MPI.COMM_SELF, or take the eigensolver auto");
    MPI_Comm own;
    TRY(check_mpi(
        MPI_Comm_split(mpi_communicator(whole), group < 0 ? MPI_UNDEFINED : group, whole->rank, &own),
        error));
    return own == MPI_COMM_NULL || init_comm(part, own, error);
}

bool comm_open_node(Comm *node, const Comm *whole, Error *error)
{
    *node = COMM_ALONE;
    MPI_Comm shared;
    return whole->size <= 1 || (check_mpi(MPI_Comm_split_type(mpi_communicator(whole), MPI_COMM_TYPE_SHARED,
                                                              0, MPI_INFO_NULL, &shared),
                                          error) &&
                                init_comm(node, shared, error));
}

void comm_close(Comm *comm)
{
    if (comm->has_mpi) {
        MPI_Comm owned = mpi_communicator(comm);
        MPI_Comm_free(&owned);
    }
    *comm = COMM_ALONE;
}

bool comm_share_failure(const Comm *comm, bool success, Error *error)
{
    if (comm->size <= 1)
        return success;
    int failed_rank = success ? comm->size : comm->rank;
    TRY(check_mpi(MPI_Allreduce(MPI_IN_PLACE, &failed_rank, 1, MPI_INT, MPI_MIN, mpi_communicator(comm)),
                  error));
    if (failed_rank == comm->size)
        return true;
    check_mpi(MPI_Bcast(error, sizeof *error, MPI_BYTE, failed_rank, mpi_communicator(comm)), error);
    return false;
}

bool comm_broadcast(const Comm *comm, void *data, size_t bytes, Error *error)
{
    for (size_t done = 0; comm->size > 1 && done < bytes; done += LARGEST_MESSAGE) {
        const int piece = (int)size_min(bytes - done, LARGEST_MESSAGE);
        TRY(check_mpi(MPI_Bcast((char *)data + done, piece, MPI_BYTE, 0, mpi_communicator(comm)), error));
    }
    return true;
}

bool comm_exchange(const Comm *comm, int mask, const void *own, void *other, size_t bytes, Error *error)
{
    for (size_t done = 0; done < bytes; done += LARGEST_MESSAGE) {
        const int piece = (int)size_min(bytes - done, LARGEST_MESSAGE), partner = comm->rank ^ mask;
        TRY(check_mpi(MPI_Sendrecv((const char *)own + done, piece, MPI_BYTE, partner, 0,
                                   (char *)other + done, piece, MPI_BYTE, partner, 0, mpi_communicator(comm),
                                   MPI_STATUS_IGNORE),
                      error));
    }
    return true;
}

static bool all_reduce(const Comm *comm, double *values, size_t count, MPI_Op operation, Error *error)
{
    for (size_t done = 0; comm->size > 1 && done < count; done += LARGEST_MESSAGE) {
        const int piece = (int)size_min(count - done, LARGEST_MESSAGE);
        TRY(check_mpi(
            MPI_Allreduce(MPI_IN_PLACE, values + done, piece, MPI_DOUBLE, operation, mpi_communicator(comm)),
            error));
    }
    return true;
}

bool comm_sum(const Comm *comm, double *values, size_t count, Error *error)
{
    return all_reduce(comm, values, count, MPI_SUM, error);
}

bool comm_max(const Comm *comm, double *values, size_t count, Error *error)
{
    return all_reduce(comm, values, count, MPI_MAX, error);
}

bool comm_broadcast_record(const Comm *comm, Record *record, const char *prefix, const char *except,
                           Error *error)
{
    for (Entry *next = comm_is_root(comm) ? record->first : NULL; comm->size > 1;) {
        while (next && (!text_starts_with(next->name, prefix) || text_starts_with(next->name, except)))
            next = next->next;
        Entry header = next ? *next : (Entry){0};
        TRY(comm_broadcast(comm, &header, sizeof header, error));
        if (!header.name[0])
            break;
        Entry *entry =
            next ? next : record_add(record, header.name, header.type, header.shape, header.item_bytes);
        TRY(comm_agree(comm, pool_check(&record->pool, error), error));
        TRY(comm_broadcast(comm, entry->data, entry_count(entry) * entry->item_bytes, error));
        next = next ? next->next : NULL;
    }
    return true;
}

Range comm_share(const Comm *comm, size_t count)
{
    const size_t rank = (size_t)comm->rank, each = count / (size_t)comm->size,
                 extra = count % (size_t)comm->size;
    const size_t first = rank * each + size_min(rank, extra);
    return (Range){first, first + each + (rank < extra)};
}
