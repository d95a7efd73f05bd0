/* What the engines dense, chebyshev and typicality share, for Pauli words and for blocks of total Sz alike.
 * An evaluation forms K = lambda . F - beta prior, takes the trace by the engine's method, checks the
 * accuracy of a series and if need be repeats it or falls back on diagonalisation, and reads the averages
 * from the sums. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_DRIVER_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_DRIVER_H

#include "engine/algorithms/kubo/kubo.h"
#include "engine/algorithms/thermal/trace.h"
#include "engine/engine.h"

/* What depends on how the spin system is represented. No function but add_curvature is collective. */
typedef struct SpinRepresentation {
    size_t system_bytes; /* of the state that the functions get as `system`, zeroed at first */

    /* Sets up the system, and the engine's `hessian` and `has_large_matrices`. `absolutes` has each |F_j|, or
     * is empty. */
    bool (*open)(void *system, Engine *engine, const TermList *absolutes, Error *error);
    void (*close)(void *system);

    /* Sets the trace's exponent K, and its terms, observed operators and absolutes. */
    void (*set_exponent)(Trace *trace, const double *lambda);
    /* Whether the trace's series is so long that diagonalising by this plan is better from the start. */
    bool (*prefers_dense)(const Trace *trace, const Plan *dense);
    /* Sets what else is measured, once the trace has its plan. */
    bool (*choose_sums)(Trace *trace, Error *error);
    /* Adds an approximate Hessian to the averages of a series, if the sums could not give one. May be NULL.
     */
    bool (*add_curvature)(const Trace *trace, Averages *averages, Error *error);

    /* For a Hessian from random vectors: its cost, and the sectors to take it in. */
    Plan (*plan_kubo)(const Trace *trace, const KuboJob *job);
    bool (*open_kubo_sector)(const Trace *trace, Sector *sector, Error *error);
} SpinRepresentation;

/* These three are the functions of an EngineType that has a `method`, and are collective. */
bool thermal_open(Engine *engine, Error *error);
bool thermal_evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                      Error *error);
void thermal_close(Engine *engine);

/* Initialisers of the EngineType that takes its traces by a TraceMethod. */
#define THERMAL_ENGINE(way) \
    .method = &(way), .open = thermal_open, .evaluate = thermal_evaluate, .close = thermal_close

/* Collective. Takes the sums by a series, and again with rigorous bounds on the spectrum if they fail their
 * checks. `is_accurate` tells whether they have passed in the end. */
bool thermal_sum_series(const Trace *trace, const TraceMethod *method, bool *is_accurate, Error *error);

#endif
