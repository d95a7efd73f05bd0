/* The engines for thermodynamic curves. From a model's parameters they compute every point and its
 * derivatives. One engine diagonalises the whole model, and the other sums a linked-cluster expansion. */
#ifndef QIS_ENGINE_CURVES_CURVES_H
#define QIS_ENGINE_CURVES_CURVES_H

#include "engine/curves/request.h"
#include "engine/evaluator.h"
#include "model/curves/rotations.h"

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
