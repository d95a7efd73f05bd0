#include "model/divergences/list.h"

#include "base/text.h"

static const Divergence *const divergences[] = {&divergence_kl, &divergence_euclidean, &divergence_hellinger,
                                                &divergence_fermi_dirac, &divergence_burg};

const char *divergence_name(size_t index)
{
    return index < COUNT_OF(divergences) ? divergences[index]->name : NULL;
}

bool divergence_find(const char *name, const Divergence **divergence, Error *error)
{
    size_t index;
    TRY(name_find(name, divergence_name, "divergence", &index, error));
    *divergence = divergences[index];
    return true;
}
