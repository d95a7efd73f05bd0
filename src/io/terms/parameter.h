/* Recognises the rows of a model that are not terms: the g factors g, g(0 3) and g@class, and the
 * corrections of model/curves/corrections.h, such as the Weiss temperature theta. */
#ifndef QIS_IO_TERMS_PARAMETER_H
#define QIS_IO_TERMS_PARAMETER_H

#include "model/curves/curves.h"

/* Which g factor or correction the text names, or ROW_COUPLING if it names none. `rest` gets the text after
 * the parameter's name. */
RowKind parameter_kind(const char *text, const char **rest);

/* The names of all such rows, for a message. */
LongText parameter_names(void);

#endif
