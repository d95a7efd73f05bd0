/* The two-loop recursion of L-BFGS (Nocedal and Wright, Numerical Optimization, algorithm 7.4). It multiplies
 * a vector by an approximate inverse Hessian, which is a first matrix H0 corrected by one BFGS update for
 * each secant pair. The caller supplies H0, and stores the pairs in any way that it likes. */
#ifndef QIS_METHOD_TWO_LOOP_H
#define QIS_METHOD_TWO_LOOP_H

#include <stddef.h>

#include "base/error.h"

/* The most secant pairs that two_loop_apply can use. */
enum { MOST_LBFGS_PAIRS = 500 };

/* A step s, and the change y of the gradient along it. */
typedef struct {
    const double *step, *change;
} SecantPair;

typedef struct InverseHessian {
    size_t unknowns, pair_count; /* the length of each vector, and the number of pairs */
    const SecantPair *pairs;     /* newest first; at most MOST_LBFGS_PAIRS */
    const bool *is_free;         /* the unknowns that count in inner products, or NULL for all */
    /* Multiplies `vector` by H0, scaled so that y . H0 y = s . y for the newest usable pair. `change` is that
     * pair's y and `curvature` its s . y; without such a pair they are NULL and 0, and H0 is not scaled. */
    bool (*apply_first_matrix)(const struct InverseHessian *inverse, const double *change, double curvature,
                               double *vector, Error *error);
    const void *context; /* for use by apply_first_matrix */
} InverseHessian;

/* Replaces `vector` with (inverse Hessian) * vector. A pair is used only if s . y over the free unknowns
 * exceeds 0.1 * (s . y over all unknowns). Fails only if apply_first_matrix does. */
bool two_loop_apply(const InverseHessian *inverse, double *vector, Error *error);

#endif
