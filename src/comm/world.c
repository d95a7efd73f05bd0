#include "comm/world.h"

#include <mpi.h>

#include "comm/launcher.h"
#include "comm/open_mpi.h"

bool world_start(Comm *comm, Error *error)
{
    TRY(launcher_may_match() || launcher_refuse(error));
    open_mpi_skip_network_search();
    int provided = 0; /* the thread level; ELPA built with OpenMP needs MPI_THREAD_SERIALIZED */
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) != MPI_SUCCESS)
        return FAIL(error, "MPI could not be started");
    MPI_Comm world = MPI_COMM_WORLD;
    return comm_open(comm, &world, error) &&
           (comm->size > 1 || launcher_size() <= 1 || launcher_refuse(error));
}

void world_stop(Comm *comm)
{
    if (!comm->has_mpi)
        return;
    comm_close(comm);
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
}
