#include "linalg/threads.h"

#include <dlfcn.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static long cores_for(const Comm *comm)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN) / comm->node_size;
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        /* Whether the node's other ranks are bound to the same cores is not known, so assume it. */
        const long mine = CPU_COUNT(&allowed) / comm->node_size;
        cores = mine < cores ? mine : cores;
    }
    return cores > 1 ? cores : 1;
}

void blas_share_cores(const Comm *comm, bool matrices_are_large)
{
    static const char *const variables[] = {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"};
    static const char *const setters[] = {"openblas_set_num_threads", "MKL_Set_Num_Threads",
                                          "flexiblas_set_num_threads"};
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        if (getenv(variables[i]))
            return;
    for (size_t i = 0; i < COUNT_OF(setters); i++) {
        void *symbol = dlsym(RTLD_DEFAULT, setters[i]);
        void (*set_threads)(int);
        memcpy(&set_threads, &symbol, sizeof symbol);
        if (symbol)
            set_threads(matrices_are_large ? (int)cores_for(comm) : 1);
    }
}
