/* Means of terms, and their covariance, from measured shots in one pass. A Pauli product's mean is over
 * the shots whose bases match it. Shots are taken 64 at a time, one in each bit of a word. */
#ifndef QIS_STATS_ESTIMATOR_H
#define QIS_STATS_ESTIMATOR_H

#include "model/operators/term_list.h"
#include "model/records/row_set.h"

typedef struct {
    Pool pool;
    const TermList *terms;
    bool all_pairs;
    double weight; /* of all records */

    size_t held, count_bits;
    size_t places;
    uint64_t *x, *z, *minus;   /* of each place */
    uint64_t counts[64];       /* the binary digits of the whole weights */
    uint64_t fractional;       /* the records whose weights are not whole, or negative ... */
    double fractions[64];      /* ... and those */
    uint64_t *matches, *signs; /* of each product */
    struct Overlap *own, *pairs;
} Estimator;

/* Without `all_pairs`, only the covariances within a term are kept. */
bool estimator_open(Estimator *estimator, const TermList *terms, size_t places, bool all_pairs, Error *error);

/* Says how a site of the next record was measured. A letter other than X, Y and Z means not at all. */
static inline void estimator_set_site(Estimator *estimator, int place, char letter, bool is_minus)
{
    estimator->x[place] |= (uint64_t)(letter == 'X' || letter == 'Y') << estimator->held;
    estimator->z[place] |= (uint64_t)(letter == 'Z' || letter == 'Y') << estimator->held;
    estimator->minus[place] |= (uint64_t)is_minus << estimator->held;
}

/* Ends that record. */
void estimator_add(Estimator *estimator, double weight);

void estimator_add_rows(Estimator *estimator, const RowSet *rows);

/* A unit of weight stands for `unit_shots` shots. A term with a product that no record measures gets the
 * value NaN. `covariance` needs all_pairs, or is NULL. */
void estimator_finish(Estimator *estimator, double unit_shots, double *values, double *errors,
                      double *covariance);
void estimator_close(Estimator *estimator);

#endif
