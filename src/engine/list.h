/* Looks up the engines that list.def names. */
#ifndef QIS_ENGINE_LIST_H
#define QIS_ENGINE_LIST_H

#include "engine/engine.h"

/* The engine at an index of the list; NULL past the end. */
const EngineType *engine_listed(size_t index);

/* The choice of --engine at this index; NULL past the end. Index 0 is "auto". Then comes each distinct name
 * whose first engine computes thermal averages. */
const char *engine_name(size_t index);

/* The first engine with this name; NULL for any other word, such as "auto". */
const EngineType *engine_named(const char *name);

#endif
