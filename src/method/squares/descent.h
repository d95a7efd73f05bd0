/* Bounded least squares in a trust region (More 1978), one evaluation at a time. MINPACK finds each step, but
 * its own loop has no bounds and cannot be checkpointed. */
#ifndef QIS_METHOD_SQUARES_DESCENT_H
#define QIS_METHOD_SQUARES_DESCENT_H

#include <stdint.h>

#include "base/pool.h"

typedef struct {
    size_t count, points;
    const double *lower, *upper;
    const double *units; /* a step is measured in these, or in the parameters themselves if they are larger */
    double data_norm;    /* of the divided data */
    double tolerance;    /* for the part of the misses that a step could still remove, over that */
    double
        share_of_miss; /* or 0: it may also end once that part is below this much of a usual miss, or of 1 */
} Squares;

typedef enum {
    DESCENT_STARTING,
    DESCENT_STEPPING,
    DESCENT_PROBING,
    DESCENT_CONVERGED,
    DESCENT_LOST
} DescentPhase;

/* All its state is one array of doubles, in this order, which is part of the file format. */
typedef struct {
    struct DescentHead {
        double phase, iterations, probes;
        double cost; /* the sum of the squared misses */
        double residual, radius, damping, foreseen;
        double earlier_cost; /* at the last look for a crawl */
    } * head;
    double *point, *trial;
    double *triangle; /* R of the Jacobian by columns, and then Q^T times the misses */
} Descent;

size_t descent_size(size_t count);
Descent descent_view(double *state, size_t count);

/* Its iterations go on counting. */
void descent_start(const Descent *descent, const double *point, size_t count);

static inline bool descent_has_ended(const Descent *descent)
{
    return !(descent->head->phase < DESCENT_CONVERGED);
}

/* Takes the Jacobian at the trial by columns and then the misses, and destroys them. Chooses the next trial.
 */
bool descent_tell(const Descent *descent, const Squares *squares, double *columns, Error *error);

#endif
