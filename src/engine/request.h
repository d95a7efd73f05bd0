/* The requests that a task can make of an engine. Rank 0 describes one in an EngineCall, and all ranks then
 * compute the answer together. An engine declares the kinds that it answers in its EngineType (engine.h). */
#ifndef QIS_ENGINE_REQUEST_H
#define QIS_ENGINE_REQUEST_H

#include "base/record.h"

/* The comment on each kind ends with "type of the arguments -> type of the result". If a task can be solved
 * with several kinds that its engine answers, it uses the earliest in this list. */
typedef enum {
    REQUEST_SERIES,           /* a step of a linked-cluster expansion: SeriesRequest; no result */
    REQUEST_CURVES,           /* thermodynamic curves and their Jacobian: CurveRequest -> CurveAnswer */
    REQUEST_PSEUDOLIKELIHOOD, /* the pseudolikelihood of shots and its derivatives: ClassicalRequest ->
                                 ClassicalResult */
    REQUEST_MOMENTS,          /* sampled moments of classical terms: ClassicalRequest -> ClassicalResult */
    REQUEST_AVERAGES,         /* ln Z and the thermal averages of the terms: AveragesRequest -> Averages */
    REQUEST_EXTRA_RESULTS,    /* the engine adds results of its own to the record; no arguments or result */
    REQUEST_FIRST_GUESS, /* starting values for a fit, from fits of small clusters: GuessRequest -> FirstGuess
                          */
    REQUEST_INVERSE_SERIES, /* begins an inverse linked-cluster expansion: SeriesRequest; no result */
    /* These two test a model that was fitted to shots, and a task answers them (tasks/common/check/). */
    REQUEST_SCORE_TESTS, /* the residuals of a classical model: UnfittedProduct[] -> double[] */
    REQUEST_PREDICTIONS, /* the means of further observables: PredictionRequest -> double[] */
    REQUEST_KINDS
} RequestKind;

/* One request to an engine: its kind, its inputs, and the place for its answer. */
typedef struct {
    RequestKind kind;

    /* Every rank gets a copy of the parameters and of the arguments, which must therefore hold no pointer. */
    const double *parameters; /* the Hamiltonian's parameters, such as the terms' coefficients lambda */
    size_t parameter_count;
    const void *arguments;
    size_t argument_bytes;

    void *result; /* receives the answer on rank 0; on the other ranks it is zeroed scratch space */
    size_t result_bytes;

    /* How much the call adds to the run's count of evaluations of the model; the engine may correct this
     * number. If it is 0, the call is not timed. */
    size_t evaluations;
    /* the call may be left to the next batch job if it would end after the deadline */
    bool can_be_postponed;
    /* the engine accesses `record`, so no checkpoint can be written during the call */
    bool uses_record;
    /* The named arrays that hold the run's state. The evaluator sets this on rank 0 if uses_record is true;
     * otherwise it is NULL. */
    Record *record;
} EngineCall;

/* In the initialiser of an EngineCall, these macros set the address and the size of its arguments, or of its
 * result. */
#define CALL_ARGUMENTS(pointer) .arguments = (pointer), .argument_bytes = sizeof *(pointer)
#define CALL_RESULT(pointer) .result = (pointer), .result_bytes = sizeof *(pointer)

#endif
