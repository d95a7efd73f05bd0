/* The rows of a model that are no terms: g, g(0 3), g@class, theta and chi0. */
#ifndef QIS_IO_TERMS_PARAMETER_H
#define QIS_IO_TERMS_PARAMETER_H

#include "model/curves/curves.h"

/* ROW_COUPLING for any other text. `rest` gets what follows the name. */
RowKind parameter_kind(const char *text, const char **rest);

#endif
