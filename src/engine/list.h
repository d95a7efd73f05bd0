/* The one list of engines. */
#ifndef QIS_ENGINE_LIST_H
#define QIS_ENGINE_LIST_H

#include "engine/engine.h"

/* NULL past the end. */
const EngineType *engine_listed(size_t index);

/* The distinct names, after "auto". */
const char *engine_name(size_t index);

/* The first of that name; NULL for any other word, such as "auto". */
const EngineType *engine_named(const char *name);

#endif
