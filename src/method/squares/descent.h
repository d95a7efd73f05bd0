/* Nonlinear least squares within bounds, by the Levenberg-Marquardt method in a trust region (J. J. More,
 * 1978), one evaluation at a time. MINPACK finds each step, but its own driver has no bounds and cannot be
 * checkpointed. A descent is one minimisation from one starting point. The removable part of the residuals is
 * their projection on the Jacobian's columns: the part that a step could remove if the model were linear. */
#ifndef QIS_METHOD_SQUARES_DESCENT_H
#define QIS_METHOD_SQUARES_DESCENT_H

#include "base/pool.h"

/* A problem with `count` parameters and `points` residuals, each of which is (model - data) / its error or
 * scale. */
typedef struct {
    size_t count, points;
    const double *lower, *upper; /* the bounds of each parameter */
    /* a step of parameter j is measured in units[j], or in |parameter j| if that is larger */
    const double *units;
    /* the norm of the data, each value divided by the same error or scale as its residual */
    double data_norm;
    /* A descent can end once |removable part of the residuals| <= tolerance * data_norm. */
    double tolerance;
    /* A descent also ends once |removable part| <= residual_fraction * min(1, root mean square residual). 0
     * turns this test off. */
    double residual_fraction;
} Squares;

typedef enum {
    /* The starting point has yet to be evaluated. */
    DESCENT_STARTING,
    /* Levenberg-Marquardt steps are being taken. */
    DESCENT_STEPPING,
    /* Steps along directions in which the Jacobian vanishes test whether the point is a saddle. */
    DESCENT_PROBING,
    DESCENT_CONVERGED,
    /* The cost at the starting point is not finite. */
    DESCENT_LOST
} DescentPhase;

/* One descent from one starting point. Its state is a single array of doubles in this order, which is part
 * of the run file's format. */
typedef struct {
    struct DescentHead {
        /* `phase` is a DescentPhase. `iterations` counts the steps, and `probes` the tests for a saddle
         * point. */
        double phase, iterations, probes;
        double cost; /* the sum of the squared residuals */
        /* `residual` is |removable part of the residuals| / data_norm. `radius` is the size of the trust
         * region, and `damping` is the Levenberg-Marquardt parameter. `predicted_fall` is the fall of the
         * cost at the trial point by the linear model. */
        double residual, radius, damping, predicted_fall;
        double earlier_cost; /* the cost at the last check for slow progress */
    } * head;                /* the scalars at the start of the state */
    double *point, *trial;   /* the accepted parameters, and those to evaluate next */
    /* For the Jacobian's factorisation J = Q R: the count x count matrix R, column by column, followed by the
     * `count` numbers Q^T * residuals. */
    double *r_factor;
} Descent;

/* descent_size is the number of doubles in the state of a descent with `count` parameters. descent_view
 * returns a Descent that points into such an array. */
size_t descent_size(size_t count);
Descent descent_view(double *state, size_t count);

/* Starts again from `point`. The count of iterations is not reset. */
void descent_start(const Descent *descent, const double *point, size_t count);

static inline bool descent_has_ended(const Descent *descent)
{
    return !(descent->head->phase < DESCENT_CONVERGED);
}

/* Accepts or rejects the trial point, and sets the next one. `columns` holds the Jacobian at the trial point,
 * column by column, followed by the residuals there. It is overwritten. */
bool descent_tell(const Descent *descent, const Squares *squares, double *columns, Error *error);

#endif
