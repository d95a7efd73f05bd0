/* The optimisation methods, in the order of list.def. */
#ifndef QIS_METHOD_LIST_H
#define QIS_METHOD_LIST_H

#include "method/method.h"

/* Method number `index`, and its name. Both are NULL for an index past the end of the list. */
const Method *method_listed(size_t index);
const char *method_name(size_t index);

#endif
