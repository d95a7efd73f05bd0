/* Looks up the engines that list.def names. */
#ifndef QIS_ENGINE_LIST_H
#define QIS_ENGINE_LIST_H

#include "engine/engine.h"

/* Returns entry number `index` of list.def, or NULL past the end of that list. */
const EngineType *engine_listed(size_t index);

/* Enumerates the values that --engine accepts: returns value number `index`, or NULL after the last. Value 0
 * is "auto", and the others are the names of the engines that compute thermal averages, each listed once. */
const char *engine_name(size_t index);

/* The first engine with this name; NULL for any other word, such as "auto". */
const EngineType *engine_named(const char *name);

#endif
