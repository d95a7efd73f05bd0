#include "engine/sparse/kernels/list.h"

#include "base/text.h"

/* The fastest kernel comes first, since "auto" takes the first that the processor supports. */
static const Kernel *const kernels[] = {&kernel_avx512, &kernel_avx2, &kernel_portable};

const char *kernel_name(size_t index)
{
    return index == 0 ? "auto" : index <= COUNT_OF(kernels) ? kernels[index - 1]->name : NULL;
}

bool kernel_find(const char *name, const Kernel **kernel, Error *error)
{
    size_t named;
    TRY(name_find(name, kernel_name, "kernel", &named, error));
    for (size_t i = 0; i < COUNT_OF(kernels); i++)
        if ((!named || named == i + 1) && kernels[i]->is_supported && kernels[i]->is_supported()) {
            *kernel = kernels[i];
            return true;
        }
    return REFUSE(error, "this processor cannot run the %s kernel", name);
}
