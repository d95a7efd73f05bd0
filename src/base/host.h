/* The clock and the memory limits of the machine that this process runs on. */
#ifndef QIS_BASE_HOST_H
#define QIS_BASE_HOST_H

#include <stddef.h>

/* The time in seconds on the monotonic clock. Only differences are meaningful. */
double host_seconds(void);
void host_sleep(double seconds);

/* The bytes that the processes of this node may use together: the physical memory, or the limit of their
 * Linux control group (cgroup) if that is lower. */
double host_node_memory(void);

/* The limit on this process's address space in bytes (ulimit -v), or infinity if there is none. */
double host_process_memory(void);

/* Asks the kernel to back an array with huge pages, which speeds up random access. This is only a hint,
 * and does nothing for an array below 8 MiB. */
void host_prefer_huge_pages(void *memory, size_t bytes);

#endif
