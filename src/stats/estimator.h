/* Estimates the means of terms, and the covariance of those means, in one pass over measured shots. A record
 * is one measured outcome: for each site a basis (X, Y or Z) and a result +1 or -1. Its weight says how often
 * it occurred. The mean of a Pauli product is over the records whose bases match its factors. Records are
 * processed in batches of 64, and record r of a batch is bit r of each 64-bit mask. */
#ifndef QIS_STATS_ESTIMATOR_H
#define QIS_STATS_ESTIMATOR_H

#include "model/operators/term_list.h"
#include "model/records/packed_shots.h"

typedef struct {
    bool all_pairs; /* whether the covariances between different terms are computed too */
    /* Whether the records come in the order taken, and may prove correlated. The estimator then also keeps
     * sums over blocks of successive records. */
    bool keeps_blocks;
    const ReadoutError *readout; /* the readout errors to undo at each place, or NULL */
} EstimatorOptions;

typedef struct {
    Pool pool;
    const TermList *terms;
    EstimatorOptions options;
    double weight; /* the sum of the weights of all records */

    /* batch_size is the number of records in the current batch. count_bits is the number of binary digits of
     * their largest integer weight. */
    size_t batch_size, count_bits;
    size_t places; /* the number of sites */
    /* Masks over the batch, one for each site. Bit r of x[site] is set if record r measured the site in X or
     * Y, bit r of z[site] if in Z or Y, and bit r of minus[site] if the result was -1. */
    uint64_t *x, *z, *minus;
    uint64_t counts[64]; /* bit r of counts[b] is bit b of record r's integer weight */
    uint64_t fractional; /* a mask of the records whose weight is fractional or negative */
    double weights[64];  /* the weight of each record */
    /* Masks over the batch, one for each Pauli product. matches[p] marks the records that measure product p,
     * and signs[p] the records in which it is -1. */
    uint64_t *matches, *signs;
    /* The counts of results so far. `own` has them for each Pauli product alone, for its mean. `pairs` has
     * them for pairs of products, for the covariances. */
    struct PairCounts *own, *pairs;
    /* With readout errors, the batch as real numbers, for the products whose pairs are being counted. */
    struct CorrectedBatch *corrected;

    /* With `keeps_blocks`: the counts of each product, at the end of each block of `block_length` records.
     * When `most_blocks` are full, every two are joined into one. */
    struct RunningCounts *block_ends;
    size_t block_length, block_count, most_blocks;
} Estimator;

/* Prepares an estimator for terms on `places` sites. Without `all_pairs`, only the covariances between the
 * products within each term are kept. */
bool estimator_open(Estimator *estimator, const TermList *terms, size_t places, EstimatorOptions options,
                    Error *error);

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

/* Adds each row of `rows` as one record, with the row's weight. With `keeps_blocks`, adds the shots one by
 * one in the order of rows->sequence. */
void estimator_add_rows(Estimator *estimator, const RowSet *rows);

/* Computes the covariance matrix of the means of `terms` over stored shots, which must include their bases.
 * Place i of the terms is places[i] of the shots, for i < place_count. */
bool estimator_covariance(const PackedShots *shots, const int32_t *places, size_t place_count,
                          const TermList *terms, double *covariance, Error *error);

/* Computes each term's mean and its standard error. A record of weight w stands for w * unit_shots shots. A
 * term with a product that no record measures gets the value NaN. `covariance` gets the covariance matrix of
 * the means; it may be NULL, and must be unless all_pairs is set. Both allow for the shots' `correlation`. */
bool estimator_finish(Estimator *estimator, double unit_shots, ShotCorrelation correlation, double *values,
                      double *errors, double *covariance, Error *error);
void estimator_close(Estimator *estimator);

#endif
