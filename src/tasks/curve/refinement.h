/* Chooses and raises the resolution of computed curves, until their errors are small enough or the cost is
 * too high. The resolution has two parts: the order of the linked-cluster expansion (the sites of its largest
 * clusters), and the number of quadrature nodes per angle of the powder average. "Work" is core-seconds by
 * the cost model. */
#ifndef QIS_TASKS_CURVE_REFINEMENT_H
#define QIS_TASKS_CURVE_REFINEMENT_H

#include "base/text.h"
#include "engine/curves/curves.h"

typedef struct {
    Engine *engine; /* set by the caller */
    Record *record; /* set by the caller; keeps the resolution for a resumed run */

    Resolution resolution; /* the current order and nodes; either is 0 if the curves do not need it */
    /* Whether the last call of refinement_advance was asked to raise the order, or the nodes, and could
     * not. */
    bool is_order_stuck, are_nodes_stuck;
    /* the core-seconds of a finer resolution that was too costly; 0 if cost was not the obstacle */
    double next_work;
} Refinement;

/* Takes the resolution from the checkpoint, or else chooses the fewest nodes and the highest order that costs
 * almost nothing. `has_changed` says whether it differs from the checkpoint's, as when the options have
 * changed or there is no checkpoint. */
bool refinement_open(Refinement *self, bool *has_changed, Error *error);

/* Raises the order, the nodes or both by one step, unless the options forbid it or it would cost too much.
 * `has_changed` says whether anything was raised. */
bool refinement_advance(Refinement *self, bool raises_order, bool raises_nodes, bool *has_changed,
                        Error *error);

/* The truncation error allowed in a number of magnitude `size` with the error bar `error`. With --accuracy A
 * it is A * min(size, 1), and otherwise max(USUAL_ACCURACY * min(size, 1), error / 5). */
double refinement_accuracy(const Refinement *self, double size, double error);

/* Whether the curves are approximate, through a cluster expansion or a powder average. */
static inline bool refinement_is_needed(const Refinement *self)
{
    return self->resolution.order || self->resolution.nodes;
}

/* Stores each point's truncation error under `path`, if the curves are approximate. For the summary, stores
 * the order, the numbers of clusters and of nodes, and the largest entry of result/truncation. */
bool refinement_store(const Refinement *self, const CurveAnswer *answer, const char *path, Error *error);

/* Warns of the points i whose truncation error exceeds goals[i]. With `blames_order` it lists those whose
 * error is mostly from the expansion, and otherwise those whose error is mostly from the powder average. */
bool refinement_warn_of_points(const Refinement *self, const CurveAnswer *answer, const double *goals,
                               bool blames_order, Notes *warnings, Error *error);

/* Warns of the points that a fit has left out as too cold for the expansion. */
bool refinement_warn_of_left_out(const Refinement *self, const bool *is_left_out, Notes *warnings,
                                 Error *error);

/* Warns if the accuracy could not be reached, and says which limit was in the way. */
void refinement_explain(const Refinement *self, Notes *warnings);

/* Why a curve is not finite if its answer `is_ordered`. */
#define ORDERED_SUSCEPTIBILITY                                                                               \
    "the molecular field orders the sample at the coldest points, where 1/chi_model - lambda is not "        \
    "positive and chi without a field does not exist. Weaken it, leave those points out, or give the field " \
    "of the measurement"

/* Warns if the molecular field orders the sample at some point, or is strong and not along a principal axis.
 */
void refinement_warn_of_molecular_field(const Refinement *self, const CurveAnswer *answer, Notes *warnings);

/* Warns if the direction of the field matters and the user has not stated it. */
void refinement_warn_of_axis(const Refinement *self, Notes *warnings);

#endif
