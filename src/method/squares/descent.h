/* Nonlinear least squares within bounds, by the Levenberg-Marquardt method in a trust region (More 1978),
 * one evaluation at a time. MINPACK finds each step, but its own driver has no bounds and cannot be
 * checkpointed. */
#ifndef QIS_METHOD_SQUARES_DESCENT_H
#define QIS_METHOD_SQUARES_DESCENT_H

#include "base/pool.h"

/* A problem with `count` parameters and `points` residuals, each of which is (model - data) / its error or
 * scale. */
typedef struct {
    size_t count, points;
    const double *lower, *upper;
    /* a step of parameter j is measured in units[j], or in |parameter j| if that is larger */
    const double *units;
    double data_norm; /* the norm of the data, divided as the residuals are */
    /* A descent ends once the part of the residuals that a step could remove has a norm below tolerance *
     * data_norm. */
    double tolerance;
    /* It also ends once that norm is below this share of min(1, root mean square residual). 0 turns this
     * test off. */
    double residual_fraction;
} Squares;

typedef enum {
    DESCENT_STARTING,
    DESCENT_STEPPING,
    /* Steps along flat directions test whether the point is a saddle. */
    DESCENT_PROBING,
    DESCENT_CONVERGED,
    /* The cost at the starting point is not finite. */
    DESCENT_LOST
} DescentPhase;

/* One descent from one starting point. Its state is a single array of doubles in this order, which is part
 * of the run file's format. */
typedef struct {
    struct DescentHead {
        double phase, iterations, probes;
        double cost; /* the sum of the squared residuals */
        /* `residual` is the removable part of the residuals over data_norm, and `radius` that of the trust
         * region. */
        double residual, radius, damping, predicted_fall;
        double earlier_cost; /* at the last check for slow progress */
    } * head;
    double *point, *trial;
    double *r_factor; /* R of the Jacobian's QR factorisation by columns, and then Q^T times the residuals */
} Descent;

/* The number of doubles in the state for `count` parameters, and a view of such an array. */
size_t descent_size(size_t count);
Descent descent_view(double *state, size_t count);

/* Starts again from `point`. The count of iterations is not reset. */
void descent_start(const Descent *descent, const double *point, size_t count);

static inline bool descent_has_ended(const Descent *descent)
{
    return !(descent->head->phase < DESCENT_CONVERGED);
}

/* `columns` holds the Jacobian at the trial point by columns, followed by the residuals, and is destroyed.
 * Accepts or rejects the trial point, and sets the next one. */
bool descent_tell(const Descent *descent, const Squares *squares, double *columns, Error *error);

#endif
