/* One pass over the spectra of a prepared request (curve_engine.h): all ranks diagonalise their sectors, and
 * rank 0 assembles the thermal function of each point (model/curves/quantities.h). */
#ifndef QIS_ENGINE_CURVES_PASS_H
#define QIS_ENGINE_CURVES_PASS_H

#include "engine/curves/curve_engine.h"
#include "engine/evaluator.h"

/* The thermal functions of all points. They are for the whole system, with kB = muB = 1. A pass writes only
 * the points that it computes. */
typedef struct {
    size_t width;
    double *numbers;  /* laid out as in CurveAnswer */
    double *by_field; /* [set * points + point]: the derivative by the field, if point_needs_own_field */
    double *order_errors, *powder_errors;
    LevelLabel *labels; /* NULL unless they are wanted */
} ThermalValues;

/* The arguments of a call of the kind REQUEST_CURVES. One with no evaluations only prepares the request. */
typedef struct {
    CurveRequest request;
    PassKind kind;
} PassArguments;

/* Called on rank 0, and makes all ranks do a pass of the request that they have prepared. `inputs` holds the
 * value of every row of the model, for each parameter set in turn. For AT_OWN_FIELDS there follows muB B for
 * each set and point, or NaN to skip the point. */
bool pass_call(const Evaluator *evaluator, PassKind kind, const double *inputs, ThermalValues *values,
               Error *error);

/* Collective. Answers such a call. */
bool pass_answer(Engine *engine, const EngineCall *call, Error *error);

#endif
