/* Estimates the means of terms, and the covariance of those means, in one pass over measured shots. The
 * mean of a Pauli product is over the shots whose bases match it. Records are processed 64 at a time, one
 * in each bit of a word. */
#ifndef QIS_STATS_ESTIMATOR_H
#define QIS_STATS_ESTIMATOR_H

#include "model/operators/term_list.h"
#include "model/records/row_set.h"

typedef struct {
    Pool pool;
    const TermList *terms;
    bool all_pairs;
    double weight; /* the total of all records */

    /* The records in the current batch, and the binary digits of their largest weight. */
    size_t batch_size, count_bits;
    size_t places;
    /* For each site, a bit a record: whether the basis is X or Y, whether it is Z or Y, and whether the
     * outcome is -1. */
    uint64_t *x, *z, *minus;
    uint64_t counts[64];       /* word b has bit b of each record's integer weight */
    uint64_t fractional;       /* marks the records whose weight is fractional or negative */
    double fractions[64];      /* the weights of those records */
    uint64_t *matches, *signs; /* for each product: the records that measure it, and those that give -1 */
    struct PairCounts *own, *pairs;
} Estimator;

/* Without `all_pairs`, only the covariances within a term are kept. */
bool estimator_open(Estimator *estimator, const TermList *terms, size_t places, bool all_pairs, Error *error);

/* Sets the basis and the outcome of one site of the next record. A letter other than X, Y and Z means that
 * the site was not measured. */
static inline void estimator_set_site(Estimator *estimator, int place, char letter, bool is_minus)
{
    estimator->x[place] |= (uint64_t)(letter == 'X' || letter == 'Y') << estimator->batch_size;
    estimator->z[place] |= (uint64_t)(letter == 'Z' || letter == 'Y') << estimator->batch_size;
    estimator->minus[place] |= (uint64_t)is_minus << estimator->batch_size;
}

/* Adds the record whose sites have been set, with this weight. */
void estimator_add(Estimator *estimator, double weight);

void estimator_add_rows(Estimator *estimator, const RowSet *rows);

/* A unit of weight stands for `unit_shots` shots. A term with a product that no record measures gets the
 * value NaN. `covariance` needs all_pairs, or is NULL. */
void estimator_finish(Estimator *estimator, double unit_shots, double *values, double *errors,
                      double *covariance);
void estimator_close(Estimator *estimator);

#endif
