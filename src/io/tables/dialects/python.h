/* Translates the dicts, lists and arrays that Python prints into JSON. */
#ifndef QIS_IO_TABLES_DIALECTS_PYTHON_H
#define QIS_IO_TABLES_DIALECTS_PYTHON_H

#include "io/text/source.h"

/* Every token keeps its line number. A value that JSON cannot express, such as a complex number, becomes a
 * string. `name` is the file's name for error messages. */
bool python_to_json(const char *name, const char *text, Pool *pool, char **json, Error *error);

#endif
