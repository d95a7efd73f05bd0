/* Minimises a smooth convex loss with a backtracking line search. The steps are Newton's if the caller can
 * solve with the exact Hessian, and otherwise those of L-BFGS, which starts from the caller's approximate
 * Hessian. All state is in the record, so a run can be checkpointed between any two evaluations. The iterate
 * is the last accepted point, and the trial point is the one to evaluate next. */
#ifndef QIS_METHOD_CONVEX_MINIMISER_H
#define QIS_METHOD_CONVEX_MINIMISER_H

#include "base/record.h"

/* The path in the Record under which the minimiser keeps its state. */
#define MINIMISER_STATE "checkpoint/minimiser/"

typedef struct {
    /* If has_iterate is false, the next trial point is accepted unchecked. is_stalled says that no step
     * lowers the loss any more. */
    bool has_iterate, is_stalled;
    /* `secants` counts the secant pairs that have been added. `retries` counts how often the present step has
     * been shortened. */
    int64_t secants, retries;
    double loss, length; /* the loss at the iterate; the trial point is iterate + length * direction */
    double slope;        /* gradient . direction; for Newton's method, minus the squared Newton decrement */
} MinimiserState;

typedef struct {
    size_t count;         /* the number of unknowns */
    const double *scales; /* no step moves unknown j by more than 2 / scales[j] */
    /* The scalars of the minimisation, which are kept in the record for checkpoints. */
    MinimiserState *state;
    /* `point` is the iterate, `gradient` the loss's gradient there, and `direction` is the direction of the
     * next step. `steps` and `changes` are ring buffers of the secant pairs of L-BFGS: past steps, and the
     * change of the gradient along each. */
    double *point, *gradient, *direction, *steps, *changes;
} Minimiser;

/* The loss and its derivatives at the trial point. `solve` replaces a vector v with H^-1 v, where H is the
 * Hessian if `solves_exactly`, and else an approximation of it. */
typedef struct {
    double loss;
    const double *gradient;
    /* The first argument of `solve`. */
    void *context;
    bool (*solve)(void *context, double *vector, Error *error);
    bool solves_exactly;
} TrialLoss;

/* Resumes the minimisation that the record holds, or begins one at `start`. */
bool minimiser_open(Minimiser *self, Record *record, const double *start, const double *scales, size_t count,
                    Error *error);

/* Fills `trial` with the point at which the loss is needed next. */
void minimiser_ask(const Minimiser *self, double *trial);

/* Takes the loss at the trial point. Accepts the point and finds a new direction, or else shortens the
 * step. */
bool minimiser_tell(Minimiser *self, const TrialLoss *at_trial, bool *is_accepted, Error *error);

#endif
