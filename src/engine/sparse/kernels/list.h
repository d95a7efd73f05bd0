/* Finds a kernel, a set of SIMD inner loops, by the name that --kernel gives. */
#ifndef QIS_ENGINE_SPARSE_KERNELS_LIST_H
#define QIS_ENGINE_SPARSE_KERNELS_LIST_H

#include "engine/sparse/kernels/kernel.h"

/* Lists the names that --kernel accepts: returns name number `index`, or NULL beyond the last. Name 0 is
 * "auto", which stands for the best kernel that this processor can run. */
const char *kernel_name(size_t index);
bool kernel_find(const char *name, const Kernel **kernel, Error *error);

#endif
