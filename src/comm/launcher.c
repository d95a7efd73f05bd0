#include "comm/launcher.h"

#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"

#ifdef OPEN_MPI
static const bool IS_OPEN_MPI = true;
#else
static const bool IS_OPEN_MPI = false;
#endif

/* The names end with NULL. */
static const char *first_set(const char *const *names)
{
    while (*names && !getenv(*names))
        names++;
    return *names ? getenv(*names) : NULL;
}

#define FIRST_SET(...) first_set((const char *const[]){__VA_ARGS__, NULL})

static const char *rank_for_mpi(void)
{
    return FIRST_SET("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID", "MV2_COMM_WORLD_RANK",
                     "PALS_RANKID", "ALPS_APP_PE");
}

/* A batch script has SLURM_PROCID too; only srun adds the size of a step. */
static const char *tasks_of_step(void)
{
    return getenv("SLURM_PTY_PORT") ? NULL : getenv("SLURM_STEP_NUM_TASKS");
}

static int number_of(const char *text, int fallback)
{
    return text ? (int)strtol(text, NULL, 10) : fallback;
}

int launcher_size(void)
{
    const char *own = FIRST_SET("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE");
    return number_of(own ? own : tasks_of_step(), 1);
}

bool launcher_is_there(void)
{
    return rank_for_mpi() || launcher_size() > 1;
}

int launcher_rank(void)
{
    return number_of(rank_for_mpi()        ? rank_for_mpi()
                     : launcher_is_there() ? getenv("SLURM_PROCID")
                                           : NULL,
                     0);
}

static bool starts_with_any(const char *assignment, const char *const *prefixes, size_t count)
{
    while (count > 0 && !text_starts_with(assignment, prefixes[count - 1]))
        count--;
    return count > 0;
}

bool launcher_owns_variable(const char *assignment)
{
    static const char *const prefixes[] = {"OMPI_",     "PMIX_", "PMI_",      "ORTE_",
                                           "MV2_COMM_", "PALS_", "ALPS_APP_", "SLURM_STEP_NUM_TASKS="};
    return starts_with_any(assignment, prefixes, COUNT_OF(prefixes)) &&
           !text_starts_with(assignment, "OMPI_ALLOW_RUN_AS_ROOT");
}

/* Open MPI also takes the number of a step for a launcher. The site's choice of transports stays. */
void launcher_heed_independence(void)
{
    static const char *const steps[] = {"SLURM_STEP_ID=", "SLURM_STEPID="}, *const transports[] = {
                                                                                "OMPI_MCA_pml",
                                                                                "OMPI_MCA_btl",
                                                                                "OMPI_MCA_mtl",
                                                                                "OMPI_MCA_mca_"};
    const char *wish = getenv("QIS_INDEPENDENT");
    for (size_t i = 0; wish && *wish && !text_among(wish, "0|no") && environ[i];) {
        const char *one = environ[i];
        char name[256];
        const bool goes =
            starts_with_any(one, steps, COUNT_OF(steps)) ||
            (launcher_owns_variable(one) && !starts_with_any(one, transports, COUNT_OF(transports)));
        snprintf(name, sizeof name, "%.*s", (int)strcspn(one, "="), one);
        i += !(goes && unsetenv(name) == 0 && environ[i] != one);
    }
}

/* Other MPIs may be built on Slurm's own PMI library, which needs no further variable. */
bool launcher_may_match(void)
{
    const bool is_hydra = getenv("MPI_LOCALRANKID") && !FIRST_SET("OMPI_COMM_WORLD_RANK", "PMIX_RANK");
    return launcher_size() <= 1 || !IS_OPEN_MPI || (rank_for_mpi() && !is_hydra);
}

bool launcher_refuse(Error *error)
{
    const bool is_srun = tasks_of_step() && !FIRST_SET("OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID");
    return REFUSE(
        error,
        "the launcher has started %d tasks, but it does not match the MPI of this qis (%s), so each "
        "would work alone. Use %sthe mpirun of that MPI; or set QIS_INDEPENDENT=1 if every task is "
        "meant to be a run of its own",
        launcher_size(), IS_OPEN_MPI ? "Open MPI" : "MPICH or one of its family",
        !is_srun      ? ""
        : IS_OPEN_MPI ? "srun --mpi=pmix, or "
                      : "srun --mpi=pmi2, or ");
}

/* Launchers number the tasks on each node. Without that, nothing shows that a first task is there to speak.
 */
bool launcher_makes_me_speak(void)
{
    return launcher_rank() == 0 ||
           !FIRST_SET("SLURM_LOCALID", "MPI_LOCALRANKID", "OMPI_COMM_WORLD_LOCAL_RANK", "PALS_LOCAL_RANKID",
                      "MV2_COMM_WORLD_LOCAL_RANK");
}
