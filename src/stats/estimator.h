/* Means of terms, and their covariance, from measured shots in one pass. A Pauli product's mean is over
 * the shots whose bases match it. Shots are taken 64 at a time, one in each bit of a word. */
#ifndef QIS_STATS_ESTIMATOR_H
#define QIS_STATS_ESTIMATOR_H

#include "model/operators/pauli.h"

typedef struct {
    Pauli basis;                 /* the identity on a site that was not measured */
    uint64_t minus[PAULI_LIMBS]; /* the sites whose outcome was -1 */
    uint64_t count;
} Shot;

typedef struct {
    Pool pool;
    const TermList *terms;
    bool all_pairs;
    int sites;
    double shots;

    size_t held, count_bits;
    uint64_t x[MAX_SITES], z[MAX_SITES], minus[MAX_SITES], counts[64];
    uint64_t *matches, *signs; /* of each product */
    struct Overlap *own, *pairs;
} Estimator;

/* Without `all_pairs`, only the covariances within a term are kept. */
bool estimator_open(Estimator *estimator, const TermList *terms, bool all_pairs, Error *error);
void estimator_add(Estimator *estimator, const Shot *shot);

/* A term with a product that no shot measures gets the value NaN. `covariance` needs all_pairs, or is NULL.
 */
void estimator_finish(Estimator *estimator, double *values, double *errors, double *covariance);
void estimator_close(Estimator *estimator);

#endif
