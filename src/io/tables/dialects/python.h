/* What Python prints for dicts, lists and arrays, turned into JSON. */
#ifndef QIS_IO_TABLES_DIALECTS_PYTHON_H
#define QIS_IO_TABLES_DIALECTS_PYTHON_H

#include "io/text/source.h"

/* Each token stays on its line. What JSON has no word for, such as a complex number, becomes a string. */
bool python_to_json(const char *name, const char *text, Pool *pool, char **json, Error *error);

#endif
