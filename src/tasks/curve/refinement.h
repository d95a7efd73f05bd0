/* Chooses and raises the resolution of curves, which is the order of the linked-cluster expansion and the
 * number of nodes of the powder average, until the errors are small enough or the work is too large. */
#ifndef QIS_TASKS_CURVE_REFINEMENT_H
#define QIS_TASKS_CURVE_REFINEMENT_H

#include "base/text.h"
#include "engine/curves/curves.h"

typedef struct {
    /* Set by the caller */
    Engine *engine;
    Record *record;

    Resolution resolution;
    /* Whether the last call of refinement_advance was asked to raise the order, or the nodes, and could
     * not. */
    bool is_order_stuck, are_nodes_stuck;
    double next_work; /* the core-seconds of the step that was too costly; 0 if it had another obstacle */
} Refinement;

/* Takes the resolution from the checkpoint, or else chooses the highest that costs almost nothing.
 * `has_changed` says whether it differs from the checkpoint's, as when the options have changed or there
 * is no checkpoint. */
bool refinement_open(Refinement *self, bool *has_changed, Error *error);

/* Raises the order, the nodes or both by one step, unless the options or the work forbid it. `has_changed`
 * says whether anything was raised. */
bool refinement_advance(Refinement *self, bool raises_order, bool raises_nodes, bool *has_changed,
                        Error *error);

/* The truncation error that is acceptable for a number of the given size and error bar. It is --accuracy *
 * min(size, 1). Without that option, the default accuracy is used, or error / 5 if that is larger. */
double refinement_accuracy(const Refinement *self, double size, double error);

static inline bool refinement_is_needed(const Refinement *self)
{
    return self->resolution.order || self->resolution.nodes;
}

/* Stores each point's truncation error under `path`, if the curves are approximate. For the summary, stores
 * the order, the clusters, the nodes, and the largest entry of result/truncation. */
bool refinement_store(const Refinement *self, const CurveAnswer *answer, const char *path, Error *error);

/* Warns of the points whose errors exceed their `goals`. With `blames_order` it lists those whose error is
 * mostly from the expansion, and otherwise those whose error is mostly from the powder average. */
bool refinement_name_points(const Refinement *self, const CurveAnswer *answer, const double *goals,
                            bool blames_order, Notes *warnings, Error *error);

/* Warns of the points that a fit has left out as too cold for the expansion. */
bool refinement_name_left_out(const Refinement *self, const bool *is_left_out, Notes *warnings, Error *error);

/* Warns if the accuracy could not be reached, and says which limit was in the way. */
void refinement_explain(const Refinement *self, Notes *warnings);

/* Warns if the direction of the field matters and the user has not stated it. */
void refinement_warn_of_axis(const Refinement *self, Notes *warnings);

#endif
