/* The settings say how a problem is to be solved. They are stored under settings/ in the run's record
 * (base/record.h), so that a resumed run has them. */
#ifndef QIS_OPTIONS_SETTINGS_H
#define QIS_OPTIONS_SETTINGS_H

#include "engine/engine.h"
#include "method/search.h"
#include "options/options.h"

typedef struct {
    const Method *method; /* the minimisation method of --method */
    EngineOptions engine; /* the choice of engine, and options such as --kernel and --order */
    SearchOptions search; /* what the method needs: --tol, --seed and --select */
    int64_t max_iterations;
    size_t samples; /* the number of random vectors or Monte Carlo sweeps; 0 for automatic */
    size_t starts;  /* the number of starting points that a fit of curves tries */
    /* Whether to compute error bars (no --no-errors), and whether they must be exact (--exact-errors). */
    bool wants_errors, wants_exact_errors;
    bool wants_check;         /* whether to test that the model fits (no --no-check) */
    bool is_pseudolikelihood; /* --method pseudolikelihood was given; `method` is then the default one */
} Settings;

/* Stores under settings/ those of the given options that a resumed run needs, such as --method and --tol.
 * They are the options whose OptionScope is a SETTING_ value. */
bool settings_store(Record *record, const Options *options, Error *error);

/* Reads the settings from the record, and refuses those that do not go with each other or with the
 * problem. If `default_iterations` is 0, the method sets the default of --max-iterations. */
bool settings_view(Settings *settings, const Record *record, const Problem *problem,
                   int64_t default_iterations, Error *error);

/* Sets up a search for the couplings (method/search.h) with these settings. The caller then calls
 * search_open. */
Search settings_search(const Settings *settings, const Problem *problem, const OperatorSpectra *spectra);

/* Copies the settings of `given` into a stored run, and refuses those that a run cannot change. A run that
 * had ended is marked as running again if the new settings ask for more, such as a smaller --tol. If `given`
 * also holds a problem, it stands for a whole command line, so the SETTING_STOPPING options that it lacks
 * return to their defaults. */
bool settings_renew(Record *stored, const Record *given, Error *error);

#endif
