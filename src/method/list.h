/* The one list of methods. */
#ifndef QIS_METHOD_LIST_H
#define QIS_METHOD_LIST_H

#include "method/method.h"

/* Both give NULL past the end. */
const Method *method_listed(size_t index);
const char *method_name(size_t index);

bool method_find(const char *name, const Method **method, Error *error);

#endif
