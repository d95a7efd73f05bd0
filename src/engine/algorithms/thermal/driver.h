/* The evaluation that the engines dense, chebyshev and typicality share, whether the spins are represented by
 * Pauli words or in blocks of total Sz. It forms K = lambda . F - beta prior, takes the trace of exp K by the
 * engine's TraceMethod (trace.h), and reads the averages from the sums. A Chebyshev series that misses its
 * accuracy is repeated, or replaced with diagonalisation. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_DRIVER_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_DRIVER_H

#include "engine/algorithms/kubo/kubo.h"
#include "engine/algorithms/thermal/trace.h"
#include "engine/engine.h"

/* The functions that depend on how the spin system is represented. Only add_curvature is collective. */
typedef struct SpinRepresentation {
    size_t system_bytes; /* the size of the struct that the functions get as `system`, zeroed at first */

    /* Sets up `system`. Also sets Engine.hessian, the costs of the ways to find a Hessian, and
     * Engine.has_large_matrices. `absolutes` lists |F_j| = sqrt(F_j^2) for each term F_j, or is empty if the
     * terms' positive and negative parts are not needed. */
    bool (*open)(void *system, Engine *engine, const TermList *absolutes, Error *error);
    void (*close)(void *system);

    /* Computes the coefficients of K at `lambda`, and stores them in the trace. Also sets the lists of
     * operators to measure: trace->terms, trace->observed and trace->absolutes. */
    void (*set_exponent)(Trace *trace, const double *lambda);
    /* Whether the Chebyshev series would be so long that it is better not to try it, and to diagonalise
     * instead. `dense` is the plan for diagonalising. */
    bool (*prefers_dense)(const Trace *trace, const Plan *dense);
    /* Once the trace has its plan, sets how many operators are measured and how the Hessian is found. */
    bool (*choose_sums)(Trace *trace, Error *error);
    /* Adds an approximate Hessian to averages that a Chebyshev series has given. May be NULL. */
    bool (*add_curvature)(const Trace *trace, Averages *averages, Error *error);

    /* These two serve the Hessian from random vectors (engine/algorithms/kubo/kubo.h). plan_kubo estimates
     * its cost, and open_kubo_sector opens the Sector on which it is computed. */
    Plan (*plan_kubo)(const Trace *trace, const KuboJob *job);
    bool (*open_kubo_sector)(const Trace *trace, Sector *sector, Error *error);
} SpinRepresentation;

/* The `open`, `evaluate` and `close` of an EngineType that has a TraceMethod. All three are collective. */
bool thermal_open(Engine *engine, Error *error);
bool thermal_evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                      Error *error);
void thermal_close(Engine *engine);

/* Goes into the initialiser of an EngineType, and makes it an engine that takes its traces by
 * `trace_method`. */
#define THERMAL_ENGINE(trace_method) \
    .method = &(trace_method), .open = thermal_open, .evaluate = thermal_evaluate, .close = thermal_close

/* Collective. Takes the thermal sums by a Chebyshev series, with bounds on the spectrum from the Lanczos
 * method. If the sums are invalid or too inaccurate, takes them again with rigorous bounds. `is_accurate`
 * tells whether the final sums are valid and as accurate as requested. */
bool thermal_sum_series(const Trace *trace, const TraceMethod *method, bool *is_accurate, Error *error);

#endif
