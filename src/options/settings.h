/* How a problem is to be solved. Settings live in the record, so that a resumed run has them. */
#ifndef QIS_OPTIONS_SETTINGS_H
#define QIS_OPTIONS_SETTINGS_H

#include "engine/engine.h"
#include "method/search.h"
#include "options/options.h"

typedef struct {
    const Method *method;
    EngineOptions engine;
    SearchOptions search;
    int64_t max_iterations;
    size_t samples; /* 0 to have them chosen */
    size_t starts;  /* of a fit of curves */
    bool wants_errors, wants_exact_errors;
    bool is_pseudolikelihood; /* by name; `method` is then the first */
} Settings;

/* Puts the options that are settings into the record. */
bool settings_store(Record *record, const Options *options, Error *error);

/* Also refuses settings that do not go with each other or with the problem. With `default_iterations` of 0,
 * the method sets the default of --max-iterations. */
bool settings_view(Settings *settings, const Record *record, const Problem *problem,
                   int64_t default_iterations, Error *error);

/* A search that is ready to be opened. */
Search settings_search(const Settings *settings, const Problem *problem, const OperatorSpectra *spectra);

/* Brings newly given settings into a stored run, and refuses those that a run cannot change.
 * A run that had ended is marked as running again if they ask for more. Given with a problem, they are
 * a whole command line, and stopping options that it lacks go back to their defaults. */
bool settings_renew(Record *stored, const Record *given, Error *error);

#endif
