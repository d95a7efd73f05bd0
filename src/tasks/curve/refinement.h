/* How fine the approximations of curves are made: the order of an expansion, and the nodes of a powder. */
#ifndef QIS_TASKS_CURVE_REFINEMENT_H
#define QIS_TASKS_CURVE_REFINEMENT_H

#include "base/text.h"
#include "engine/curves/curves.h"

typedef struct {
    /* Set by the caller */
    Engine *engine;
    Record *record;

    Fineness fineness;
    /* Why it could not be refined */
    bool is_order_stuck, are_nodes_stuck;
    double next_work; /* that was too much; 0 if something else stands in the way */
} Refinement;

/* From the record if it has one, else the finest that costs next to nothing. `has_changed` says whether the
 * options ask for another than the record's. */
bool refinement_open(Refinement *self, bool *has_changed, Error *error);

/* Refines what is asked for, unless the options or the work forbid it. */
bool refinement_advance(Refinement *self, bool of_order, bool of_nodes, bool *has_changed, Error *error);

/* Of a number of this size, unless a fifth of its error is more. */
double refinement_accuracy(const Refinement *self, double size, double error);

static inline bool refinement_is_needed(const Refinement *self)
{
    return self->fineness.order || self->fineness.nodes;
}

/* The attributes, from result/truncation. */
bool refinement_store(const Refinement *self, Error *error);

/* Names the points whose errors are above their goals: those where most is from the order, or else from the
 * nodes. */
bool refinement_name_points(const Refinement *self, const CurveAnswer *answer, const double *goals,
                            bool of_order, Notes *warnings, Error *error);

/* Names the points that a fit has left out as too cold. */
bool refinement_name_left_out(const Refinement *self, const bool *is_left_out, Notes *warnings, Error *error);

/* Says why nothing finer was tried. */
void refinement_explain(const Refinement *self, Notes *warnings);

/* Warns if the direction of the field matters and nobody has stated it. */
void refinement_warn_of_axis(const Refinement *self, Notes *warnings);

#endif
