/* The engines for curves: from a model's parameters to every point and its derivatives. One diagonalises the
 * whole model, and the other its clusters. */
#ifndef QIS_ENGINE_CURVES_CURVES_H
#define QIS_ENGINE_CURVES_CURVES_H

#include "engine/evaluator.h"
#include "model/curves/rotations.h"

/* How far the approximations go. Each is 0 where there is none. */
typedef struct {
    int order; /* of an expansion */
    int nodes; /* of a powder */
} Fineness;

typedef struct {
    Fineness fineness;
    size_t sets; /* of parameters, evaluated at once */
    bool wants_slopes;
    bool assesses; /* the approximations' errors, for one set */
    bool is_last;  /* it ends a run and leaves nothing in its record, so it is not put off for a deadline */
} CurveRequest;

/* On rank 0, in the units of the curves. It holds until the next evaluation. */
typedef struct {
    size_t width;                      /* a value, and its derivatives by the free rows */
    const double *numbers;             /* sets x points x width */
    const double *of_order, *of_nodes; /* the errors of each point */
} CurveAnswer;

/* On rank 0. Has all ranks evaluate the curves; `rows` holds all coefficients of each set of parameters. */
bool curves_evaluate(const Evaluator *evaluator, const double *rows, CurveRequest request,
                     CurveAnswer *answer, Error *error);

/* The rest are not collective. This gives the plans of the preparation, and of each evaluation after it. */
bool curves_plan(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error);

/* The coarsest that could serve, or that which the options fix. */
bool curves_coarsest(Engine *engine, Fineness *fineness, Error *error);

/* The next order. It is 0 if the clusters are already the whole or the options allow no larger ones, and
 * negative if those cannot be listed. `work` gets the core-seconds of listing them if that is beyond
 * --max-work, and else 0. */
bool curves_next_order(Engine *engine, int order, int *next, double *work, Error *error);

/* The different ones, up to an order that has been planned. */
size_t curves_clusters(const Engine *engine, int order);

/* Whether the direction of the field matters to some point. */
bool curves_depend_on_axis(const Engine *engine);

#endif
