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
    size_t samples; /* random vectors or sweeps; 0 to have their number chosen */
    size_t starts;  /* the first guesses that a fit of curves tries */
    bool wants_errors, wants_exact_errors;
    bool is_pseudolikelihood; /* --method pseudolikelihood was given; `method` is then the default one */
} Settings;

/* Puts the options that are settings into the record. */
bool settings_store(Record *record, const Options *options, Error *error);

/* Reads the settings from the record, and refuses those that do not go with each other or with the
 * problem. If `default_iterations` is 0, the method sets the default of --max-iterations. */
bool settings_view(Settings *settings, const Record *record, const Problem *problem,
                   int64_t default_iterations, Error *error);

/* A search with these settings, which the caller then opens. */
Search settings_search(const Settings *settings, const Problem *problem, const OperatorSpectra *spectra);

/* Brings newly given settings into a stored run, and refuses those that a run cannot change.
 * A run that had ended is marked as running again if they ask for more. Given with a problem, they are
 * a whole command line, and stopping options that it lacks go back to their defaults. */
bool settings_renew(Record *stored, const Record *given, Error *error);

#endif
