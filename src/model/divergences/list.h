/* Looks up a Bregman divergence by its name, such as "kl". */
#ifndef QIS_MODEL_DIVERGENCES_LIST_H
#define QIS_MODEL_DIVERGENCES_LIST_H

#include "model/divergences/divergence.h"

const char *divergence_name(size_t index);
bool divergence_find(const char *name, const Divergence **divergence, Error *error);

#endif
