/* The engines for thermodynamic curves. From a model's parameters they compute every point and its
 * derivatives. One engine diagonalises the whole model, and the other sums a linked-cluster expansion. */
#ifndef QIS_ENGINE_CURVES_CURVES_H
#define QIS_ENGINE_CURVES_CURVES_H

#include "engine/evaluator.h"
#include "model/curves/rotations.h"

/* How fine the two approximations are. A number is 0 if its approximation is not made. */
typedef struct {
    int order; /* the sites of the largest clusters of the expansion */
    int nodes; /* the quadrature nodes per angle of the powder average */
} Resolution;

typedef struct {
    Resolution resolution;
    size_t sets; /* the number of parameter sets that are evaluated at once */
    bool wants_jacobian;
    bool estimates_errors; /* also estimate the errors of the approximations; needs sets = 1 */
    /* The request ends a run and leaves nothing in the checkpoint, so it is not postponed at a deadline. */
    bool is_last;
} CurveRequest;

/* The result on rank 0, in the units of the curves. It is valid until the next evaluation. */
typedef struct {
    /* numbers per point: its value, then any derivatives by the free parameters */
    size_t width;
    const double *numbers; /* sets x points x width */
    /* each point's errors from the expansion and from the powder average */
    const double *of_order, *of_nodes;
} CurveAnswer;

/* Called on rank 0, and makes all ranks evaluate the curves. `rows` holds the values of all rows of the
 * model, for each parameter set. */
bool curves_evaluate(const Evaluator *evaluator, const double *rows, CurveRequest request,
                     CurveAnswer *answer, Error *error);

/* The functions from here on are not collective. This one estimates the cost of the preparation (plans[0])
 * and of each evaluation after it (plans[1]). */
bool curves_plan(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error);

/* Gives the lowest resolution that the problem allows, or the order that the options fix. */
bool curves_lowest_resolution(Engine *engine, Resolution *resolution, Error *error);

/* Gives the next order of the expansion. It is 0 if the clusters already cover the whole system or the
 * options allow no larger ones, and negative if the larger ones cannot be listed. If listing them would
 * exceed --max-work, `work` gets its core-seconds, and otherwise 0. */
bool curves_next_order(Engine *engine, int order, int *next, double *work, Error *error);

/* The number of distinct clusters up to an order that has been planned, or 1 without an expansion. */
size_t curves_cluster_count(const Engine *engine, int order);

/* Whether the value of any point depends on the direction of the field. */
bool curves_depend_on_axis(const Engine *engine);

#endif
