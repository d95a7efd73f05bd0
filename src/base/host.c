#include "base/host.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

double host_seconds(void)
{
    struct timespec now = {0};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

void host_sleep(double seconds)
{
    const struct timespec span = {(time_t)seconds, (long)(1e9 * (seconds - floor(seconds)))};
    nanosleep(&span, NULL);
}

/* The lowest memory limit of a control group and its ancestors. The ancestors matter because batch systems
 * set the limit on the job, above the job step. `group` is the group's path below the folder `mount`, and is
 * overwritten. */
static double cgroup_memory_limit(const char *mount, char *group, const char *limit_file)
{
    double lowest = INFINITY;
    for (char *cut = group + strlen(group); cut; cut = strrchr(group, '/')) {
        *cut = '\0';
        char path[1200], line[64];
        snprintf(path, sizeof path, "%s%s/%s", mount, group, limit_file);
        FILE *file = fopen(path, "re");
        if (!file)
            continue;
        if (fgets(line, sizeof line, file) && strtod(line, NULL) > 0)
            lowest = fmin(lowest, strtod(line, NULL));
        fclose(file);
    }
    return lowest;
}

double host_node_memory(void)
{
    const long pages = sysconf(_SC_PHYS_PAGES);
    double bytes = pages > 0 ? (double)pages * (double)sysconf(_SC_PAGESIZE) : INFINITY;
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups)
        return bytes;
    char line[1024];
    while (fgets(line, sizeof line, groups)) {
        line[strcspn(line, "\n")] = '\0';
        char *legacy = strstr(line, ":memory:");
        if (legacy)
            bytes = fmin(bytes,
                         cgroup_memory_limit("/sys/fs/cgroup/memory", legacy + 8, "memory.limit_in_bytes"));
        else if (strncmp(line, "0::", 3) == 0)
            bytes = fmin(bytes, cgroup_memory_limit("/sys/fs/cgroup", line + 3, "memory.max"));
    }
    fclose(groups);
    return bytes;
}

double host_process_memory(void)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? (double)limit.rlim_cur
                                                                                : INFINITY;
}

void host_prefer_huge_pages(void *memory, size_t bytes)
{
    const size_t huge = (size_t)2 << 20, before = (huge - (uintptr_t)memory % huge) % huge;
    if (bytes >= 4 * huge)
        (void)madvise((char *)memory + before, (bytes - before) / huge * huge, MADV_HUGEPAGE);
}
