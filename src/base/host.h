/* What this machine has: a clock and memory. */
#ifndef QIS_BASE_HOST_H
#define QIS_BASE_HOST_H

#include <stddef.h>

/* Seconds on a clock that never jumps. */
double host_seconds(void);
void host_sleep(double seconds);

/* Bytes that the processes of this node may use together: its memory, or their control group's limit. */
double host_node_memory(void);

/* Bytes that this process may map (ulimit -v), or infinity. */
double host_process_memory(void);

/* For a long array that is read out of order. It is a hint, and does nothing for a short one. */
void host_prefer_huge_pages(void *memory, size_t bytes);

#endif
