/* The engines for thermodynamic curves. From a model's parameters they compute every point and its
 * derivatives. One engine diagonalises the whole model, and the other sums a linked-cluster expansion. */
#ifndef QIS_ENGINE_CURVES_CURVES_H
#define QIS_ENGINE_CURVES_CURVES_H

#include "engine/evaluator.h"
#include "model/curves/rotations.h"

/* The resolution of the two approximations: the linked-cluster expansion, and the quadrature over field
 * directions for a powder. A member is 0 if its approximation is not used. */
typedef struct {
    int order; /* the number of sites in the largest clusters of the expansion */
    int nodes; /* the quadrature nodes per angle of the powder average */
} Resolution;

typedef struct {
    Resolution resolution;
    size_t sets; /* the number of parameter sets that are evaluated at once */
    bool wants_jacobian;
    bool estimates_errors; /* also estimate the errors of the approximations; needs sets = 1 */
    /* Whether this request is part of the last step of a run, which saves no progress in checkpoints. Such a
     * request is not postponed to the next batch job when the deadline is near. */
    bool is_last;
} CurveRequest;

/* The result on rank 0, in the units of the curves. It is valid until the next evaluation. */
typedef struct {
    /* How many numbers each point has: its value, and with wants_jacobian its derivative by each free
     * parameter. */
    size_t width;
    const double *numbers; /* the numbers of a point begin at [(set * points + point) * width] */
    /* Each point's estimated error from the finite order of the expansion, and from the finite number of
     * nodes in the powder average. */
    const double *order_errors, *powder_errors;
} CurveAnswer;

/* Called on rank 0, and makes all ranks evaluate the curves. `rows` holds, for each parameter set in turn,
 * the value of every parameter (each row of the model's table), whether free or fixed. */
bool curves_evaluate(const Evaluator *evaluator, const double *rows, CurveRequest request,
                     CurveAnswer *answer, Error *error);

/* The functions from here on involve no other ranks. */

/* Estimates the costs of a request on `ranks` ranks. plans[0] is for the diagonalisations that are done once,
 * whatever the parameters, and plans[1] is for each evaluation. */
bool curves_plan(Engine *engine, CurveRequest request, int ranks, Plan plans[2], Error *error);

/* Sets the resolution at which a run starts: the smallest order of the expansion that the terms allow, and
 * the fewest quadrature nodes. If --order fixes the order, that order is used instead. */
bool curves_lowest_resolution(Engine *engine, Resolution *resolution, Error *error);

/* Sets *next to the order of the expansion that follows `order`. *next is 0 if the clusters already cover the
 * whole system or the options allow no larger ones, and negative if the larger ones cannot be listed. *work
 * is normally 0. If listing the larger clusters would exceed --max-work, *work gets the core-seconds that
 * this would take, and *next is 0. */
bool curves_next_order(Engine *engine, int order, int *next, double *work, Error *error);

/* The number of distinct clusters with up to `order` sites, or 1 without an expansion. That order must have
 * been planned or evaluated before. */
size_t curves_cluster_count(const Engine *engine, int order);

/* Whether the value of any point depends on the direction of the field. */
bool curves_depend_on_axis(const Engine *engine);

#endif
