#include "linalg/threads.h"

#include <dlfcn.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static long cores_per_rank(const Comm *comm)
{
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    cpu_set_t allowed;
    /* Assume that the node's other ranks are bound to the same cores, since their binding is not known. */
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0 && CPU_COUNT(&allowed) < cores)
        cores = CPU_COUNT(&allowed);
    return cores > comm->node_size ? cores / comm->node_size : 1;
}

/* The thread controls of each BLAS. They are looked up by name at run time, since any of these libraries may
 * be the one that is linked. */
static const struct {
    const char *get, *set; /* the names of the functions that get and set the number of threads */
} thread_functions[] = {{"openblas_get_num_threads", "openblas_set_num_threads"},
                        {"MKL_Get_Max_Threads", "MKL_Set_Num_Threads"},
                        {"flexiblas_get_num_threads", "flexiblas_set_num_threads"}};

int blas_threads(void)
{
    for (size_t i = 0; i < COUNT_OF(thread_functions); i++) {
        void *symbol = dlsym(RTLD_DEFAULT, thread_functions[i].get);
        int (*get_threads)(void);
        memcpy(&get_threads, &symbol, sizeof symbol);
        if (symbol)
            return get_threads();
    }
    return 0;
}

void blas_set_threads(int threads)
{
    for (size_t i = 0; i < COUNT_OF(thread_functions); i++) {
        void *symbol = dlsym(RTLD_DEFAULT, thread_functions[i].set);
        void (*set_threads)(int);
        memcpy(&set_threads, &symbol, sizeof symbol);
        if (symbol)
            set_threads(threads);
    }
}

void blas_share_cores(const Comm *comm, int most)
{
    static const char *const variables[] = {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"};
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        if (getenv(variables[i]))
            return;
    blas_set_threads(most > 1 && cores_per_rank(comm) < most ? (int)cores_per_rank(comm) : most);
}
