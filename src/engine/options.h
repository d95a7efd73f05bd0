/* The options that choose an engine and steer it. */
#ifndef QIS_ENGINE_OPTIONS_H
#define QIS_ENGINE_OPTIONS_H

#include "engine/engine.h"

/* Sets options->name if another option implies an engine, as --eigensolver implies dense. Then refuses the
 * options that the engine would ignore. `samples` is the value of --samples, or 0. */
bool engine_options_check(EngineOptions *options, const Problem *problem, size_t samples,
                          bool wants_exact_errors, Error *error);

/* Refuses to resume a run with another engine, unless both are exact. The names may be "auto". */
bool engine_change_check(const char *old_name, const char *name, Error *error);

#endif
