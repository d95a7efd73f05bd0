/* The kernels by name. */
#ifndef QIS_ENGINE_SPARSE_KERNELS_LIST_H
#define QIS_ENGINE_SPARSE_KERNELS_LIST_H

#include "engine/sparse/kernels/kernel.h"

/* The list begins with "auto", the best that this processor has. */
const char *kernel_name(size_t index);
bool kernel_find(const char *name, const Kernel **kernel, Error *error);

#endif
