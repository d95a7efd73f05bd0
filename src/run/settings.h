/* How a problem is to be solved. Settings live in the record, so that a resumed run has them. */
#ifndef QIS_RUN_SETTINGS_H
#define QIS_RUN_SETTINGS_H

#include "engine/options.h"
#include "method/search.h"

typedef struct {
    const Method *method;
    EngineOptions engine;
    SearchOptions search;
    double max_iterations;
    size_t samples; /* 0 to have them chosen */
    bool wants_errors;
} Settings;

/* The names are those of the command line's options, without dashes. */
const char *setting_name(size_t index);
bool settings_set(Record *record, const char *name, const char *text, Error *error);

/* Also refuses settings that do not go with each other or with the problem. */
bool settings_view(Settings *settings, const Record *record, const Problem *problem, Error *error);

/* Brings newly given settings into a stored run, and refuses those that a run cannot change.
 * A run that had ended is marked as running again if they ask for more. Given with a problem, they are
 * a whole command line, and stopping options that it lacks go back to their defaults. */
bool settings_renew(Record *stored, const Record *given, Error *error);

#endif
