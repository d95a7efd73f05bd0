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

/* The value of the first of these environment variables that is set, or NULL. The list of names ends with
 * NULL. */
static const char *getenv_first(const char *const *names)
{
    while (*names && !getenv(*names))
        names++;
    return *names ? getenv(*names) : NULL;
}

#define GETENV_FIRST(...) getenv_first((const char *const[]){__VA_ARGS__, NULL})

/* The value of the environment variable in which an MPI launcher gives this process's rank, or NULL. */
static const char *mpi_rank_variable(void)
{
    return GETENV_FIRST("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "PMI_ID", "MV2_COMM_WORLD_RANK",
                        "PALS_RANKID", "ALPS_APP_PE");
}

/* The number of tasks that srun has started, or NULL. SLURM_PROCID cannot be used to detect srun, because
 * a batch script has it too. */
static const char *slurm_step_tasks(void)
{
    return getenv("SLURM_PTY_PORT") ? NULL : getenv("SLURM_STEP_NUM_TASKS");
}

static int parse_int(const char *text, int fallback)
{
    return text ? (int)strtol(text, NULL, 10) : fallback;
}

int launcher_size(void)
{
    const char *own = GETENV_FIRST("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE");
    return parse_int(own ? own : slurm_step_tasks(), 1);
}

bool launcher_is_there(void)
{
    return mpi_rank_variable() || launcher_size() > 1;
}

int launcher_rank(void)
{
    const char *rank = mpi_rank_variable();
    return parse_int(rank || !launcher_is_there() ? rank : getenv("SLURM_PROCID"), 0);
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

/* If QIS_INDEPENDENT is set, removes the MPI launcher's environment variables, so that each process runs
 * alone. Slurm's step number goes too, because Open MPI takes it as a sign of a launcher. The variables that
 * choose Open MPI's transports are kept. */
void launcher_detach_if_independent(void)
{
    static const char *const steps[] = {"SLURM_STEP_ID=", "SLURM_STEPID="};
    static const char *const transports[] = {"OMPI_MCA_pml", "OMPI_MCA_btl", "OMPI_MCA_mtl", "OMPI_MCA_mca_"};
    const char *setting = getenv("QIS_INDEPENDENT");
    for (size_t i = 0; setting && *setting && !text_among(setting, "0|no") && environ[i];) {
        const char *one = environ[i];
        char name[256];
        const bool is_removed =
            starts_with_any(one, steps, COUNT_OF(steps)) ||
            (launcher_owns_variable(one) && !starts_with_any(one, transports, COUNT_OF(transports)));
        snprintf(name, sizeof name, "%.*s", (int)strcspn(one, "="), one);
        i += !(is_removed && unsetenv(name) == 0 && environ[i] != one);
    }
}

/* A mismatch shows in the environment only if this build uses Open MPI. Other MPI libraries may connect
 * through Slurm's own PMI (process management interface) library, which sets no variable that could be
 * checked. */
bool launcher_may_match(void)
{
    const bool is_hydra = getenv("MPI_LOCALRANKID") && !GETENV_FIRST("OMPI_COMM_WORLD_RANK", "PMIX_RANK");
    return launcher_size() <= 1 || !IS_OPEN_MPI || (mpi_rank_variable() && !is_hydra);
}

bool launcher_refuse(Error *error)
{
    const bool is_srun = slurm_step_tasks() && !GETENV_FIRST("OMPI_COMM_WORLD_RANK", "MPI_LOCALRANKID");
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

/* Only rank 0 prints the error of launcher_refuse. Real launchers also set a variable with the rank within
 * the node. If none is set, there might be no rank 0, so every process prints the error. */
bool launcher_makes_me_speak(void)
{
    return launcher_rank() == 0 ||
           !GETENV_FIRST("SLURM_LOCALID", "MPI_LOCALRANKID", "OMPI_COMM_WORLD_LOCAL_RANK",
                         "PALS_LOCAL_RANKID", "MV2_COMM_WORLD_LOCAL_RANK");
}
