#include "comm/world.h"

#include <mpi.h>
#include <stdlib.h>

#include "base/text.h"

static const char *launcher_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK",   "PMI_RANK",   "PMI_ID",
                                        "MV2_COMM_WORLD_RANK",  "PALS_RANKID", "ALPS_APP_PE"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (getenv(names[i]))
            return getenv(names[i]);
    /* A batch script has SLURM_PROCID too; only srun adds the size of a step. */
    const char *tasks = getenv("SLURM_STEP_NUM_TASKS");
    return tasks && !text_equal(tasks, "1") && !getenv("SLURM_PTY_PORT") ? getenv("SLURM_PROCID") : NULL;
}

bool world_was_launched(void)
{
    return launcher_rank() != NULL;
}

int world_launched_rank(void)
{
    const char *rank = launcher_rank();
    return rank ? (int)strtol(rank, NULL, 10) : 0;
}

bool world_owns_variable(const char *assignment)
{
    static const char *const prefixes[] = {"OMPI_",     "PMIX_", "PMI_",      "ORTE_",
                                           "MV2_COMM_", "PALS_", "ALPS_APP_", "SLURM_STEP_NUM_TASKS="};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if (text_starts_with(assignment, prefixes[i]))
            return !text_starts_with(assignment, "OMPI_ALLOW_RUN_AS_ROOT");
    return false;
}

/* On one node Open MPI needs neither a daemon nor a search for network adapters, which take longer
 * than a small problem. The user's own settings win. */
static void skip_network_search(void)
{
    const char *size = getenv("OMPI_COMM_WORLD_SIZE"), *local = getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
    if (!world_was_launched())
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    if (!world_was_launched() || (size && local && text_equal(size, local)))
        setenv("OMPI_MCA_pml", "ob1", 0);
}

bool world_start(Comm *comm, Error *error)
{
    skip_network_search();
    int provided = 0; /* an ELPA built with OpenMP needs SERIALIZED */
    if (MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &provided) != MPI_SUCCESS)
        return FAIL(error, "MPI could not be started");
    MPI_Comm world = MPI_COMM_WORLD;
    return comm_open(comm, &world, error);
}

void world_stop(Comm *comm)
{
    if (!comm->has_mpi)
        return;
    comm_close(comm);
    MPI_Barrier(MPI_COMM_WORLD);
    MPI_Finalize();
}
