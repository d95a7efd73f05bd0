/* Means and covariances of Pauli products, from batches of 64 records. A record is a measured outcome with a
 * weight, and is one bit of each mask; see estimator.h. */
#include "stats/estimator.h"

#include "base/vector.h"

/* The most pairs of Pauli products whose joint results are counted. */
static const double MOST_PAIRS = 3e7;

/* Counts for two Pauli products P and Q, from which their covariance follows. `shots` is the number of shots
 * that measure both. Among these shots, P gave -1 in `first`, Q in `second`, and P Q in `product`. */
typedef struct PairCounts {
    double shots, first, second, product;
} PairCounts;

/* The pairs of products (p, q) are stored in the order of p. For a product p of this term, the partners are
 * the q with p < q < partners_end. */
static int64_t partners_end(const Estimator *estimator, size_t term)
{
    return estimator->terms->start[estimator->all_pairs ? estimator->terms->count : term + 1];
}

bool estimator_open(Estimator *estimator, const TermList *terms, size_t places, bool all_pairs, Error *error)
{
    *estimator = (Estimator){.terms = terms, .places = places, .all_pairs = all_pairs};
    double pairs = 0;
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            pairs += (double)(partners_end(estimator, j) - p - 1);
    if (pairs > MOST_PAIRS)
        return REFUSE(error, "the covariances of %.3g pairs of Pauli products are needed; the limit is %.3g",
                      pairs, MOST_PAIRS);
    estimator->x = ALLOC(&estimator->pool, uint64_t, places);
    estimator->z = ALLOC(&estimator->pool, uint64_t, places);
    estimator->minus = ALLOC(&estimator->pool, uint64_t, places);
    estimator->matches = ALLOC(&estimator->pool, uint64_t, terms_products(terms));
    estimator->signs = ALLOC(&estimator->pool, uint64_t, terms_products(terms));
    estimator->own = ALLOC(&estimator->pool, PairCounts, terms_products(terms));
    estimator->pairs = ALLOC(&estimator->pool, PairCounts, (size_t)pairs);
    return pool_check(&estimator->pool, error);
}

/* The total weight of the records whose bits are set in `chosen`. */
static double total_weight(const Estimator *estimator, uint64_t chosen)
{
    uint64_t sum = 0;
    for (size_t bit = 0; bit < estimator->count_bits; bit++)
        sum += (uint64_t)__builtin_popcountll(chosen & estimator->counts[bit]) << bit;
    double weight = (double)(int64_t)sum;
    for (uint64_t rest = chosen & estimator->fractional; rest; rest &= rest - 1)
        weight += estimator->fractions[__builtin_ctzll(rest)];
    return weight;
}

/* Adds the current batch's results for the Pauli products p and q to `counts`. */
static void add_pair_counts(const Estimator *estimator, PairCounts *counts, int64_t p, int64_t q)
{
    const uint64_t both = estimator->matches[p] & estimator->matches[q];
    if (!both)
        return;
    counts->shots += total_weight(estimator, both);
    counts->first += total_weight(estimator, both & estimator->signs[p]);
    counts->second += total_weight(estimator, both & estimator->signs[q]);
    counts->product += total_weight(estimator, both & (estimator->signs[p] ^ estimator->signs[q]));
}

/* Sets matches[p] to the records of the batch that measure Pauli product p, and signs[p] to the records whose
 * results on its sites multiply to -1. */
static void match_product(Estimator *estimator, size_t p)
{
    Factor factors[MOST_FACTORS];
    uint64_t matches = ~(uint64_t)0, signs = 0;
    for (int i = 0, count = pauli_factors(&estimator->terms->pauli[p], factors); i < count; i++) {
        const int place = factor_place(factors[i]);
        matches &= factor_letter(factors[i]) != 'Z' ? estimator->x[place] : ~estimator->x[place];
        matches &= factor_letter(factors[i]) != 'X' ? estimator->z[place] : ~estimator->z[place];
        signs ^= estimator->minus[place];
    }
    estimator->matches[p] = matches;
    estimator->signs[p] = signs;
}

/* Adds the current batch to the counts of all products and pairs, and empties the batch. */
static void process_batch(Estimator *estimator)
{
    const TermList *terms = estimator->terms;
    for (size_t p = 0; p < terms_products(terms); p++)
        match_product(estimator, p);
    PairCounts *pair = estimator->pairs;
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            add_pair_counts(estimator, &estimator->own[p], p, p);
            for (int64_t q = p + 1; q < partners_end(estimator, j); q++)
                add_pair_counts(estimator, pair++, p, q);
        }
    memset(estimator->x, 0, estimator->places * sizeof *estimator->x);
    memset(estimator->z, 0, estimator->places * sizeof *estimator->z);
    memset(estimator->minus, 0, estimator->places * sizeof *estimator->minus);
    memset(estimator->counts, 0, sizeof estimator->counts);
    estimator->batch_size = estimator->count_bits = estimator->fractional = 0;
}

void estimator_add(Estimator *estimator, double weight)
{
    const size_t lane = estimator->batch_size++;
    const uint64_t count = weight >= 0 && weight < 0x1p53 ? (uint64_t)weight : 0;
    if ((double)count != weight) {
        estimator->fractional |= (uint64_t)1 << lane;
        estimator->fractions[lane] = weight;
    }
    for (size_t bit = 0; (double)count == weight && count >> bit; bit++) {
        estimator->counts[bit] |= (count >> bit & 1) << lane;
        estimator->count_bits = size_max(estimator->count_bits, bit + 1);
    }
    estimator->weight += weight;
    if (estimator->batch_size == 64)
        process_batch(estimator);
}

void estimator_add_rows(Estimator *estimator, const RowSet *rows)
{
    for (size_t row = 0; row < rows->count; row++) {
        for (size_t place = 0; place < size_min(estimator->places, 64 * rows->words); place++)
            estimator_set_site(estimator, (int)place, row_set_letter(rows, row, place),
                               row_set_bit(rows, row, PLANE_MINUS, place));
        estimator_add(estimator, rows->weights[row]);
    }
}

/* The sum of `shots` results +-1, of which `minus` are -1. */
static double signed_sum(double shots, double minus)
{
    return shots - 2 * minus;
}

/* The mean result of one Pauli product, from its counts; NaN if no shot measures it. */
static double mean_of(const PairCounts *own)
{
    return own->shots > 0 ? signed_sum(own->shots, own->first) / own->shots : NAN;
}

/* The covariance of the means of the products p and q, times their weights in the terms. With the results
 * s = +-1, it is the sum of (s_p - mean_p)(s_q - mean_q) over their common shots, divided by
 * shots_p * shots_q. */
static double covariance_of(const Estimator *estimator, const PairCounts *pair, int64_t p, int64_t q)
{
    const PairCounts *one = &estimator->own[p], *other = &estimator->own[q];
    const double sum =
        signed_sum(pair->shots, pair->product) - mean_of(other) * signed_sum(pair->shots, pair->first) -
        mean_of(one) * signed_sum(pair->shots, pair->second) + pair->shots * mean_of(one) * mean_of(other);
    return estimator->terms->weight[p] * estimator->terms->weight[q] * sum / (one->shots * other->shots);
}

/* Sets `value` to the mean of term i and returns the variance of that mean. Also fills row i of the
 * covariance to the right of the diagonal, unless `row` is NULL. */
static double finish_term(const Estimator *estimator, double unit_shots, size_t i, const PairCounts **pair,
                          double *value, double *row)
{
    const TermList *terms = estimator->terms;
    double variance = 0, least_error = 0;
    *value = 0;
    for (int64_t p = terms->start[i]; p < terms->start[i + 1]; p++) {
        *value += terms->weight[p] * mean_of(&estimator->own[p]);
        variance += covariance_of(estimator, &estimator->own[p], p, p);
        /* Even if all shots agree, the error is at least 1 / shots: one more shot could have differed. */
        if (!pauli_is_identity(&terms->pauli[p]))
            least_error = fmax(least_error, fabs(terms->weight[p]) / estimator->own[p].shots);
        size_t j = i;
        for (int64_t q = p + 1; q < partners_end(estimator, i); q++) {
            while (q >= terms->start[j + 1])
                j++;
            const double covariance = covariance_of(estimator, (*pair)++, p, q);
            if (j == i)
                variance += 2 * covariance;
            else if (row)
                row[j] += covariance / unit_shots;
        }
    }
    return fmax(variance / unit_shots, pow(least_error / unit_shots, 2));
}

void estimator_finish(Estimator *estimator, double unit_shots, double *values, double *errors,
                      double *covariance)
{
    const size_t count = estimator->terms->count;
    process_batch(estimator);
    if (covariance)
        vector_fill(covariance, 0, count * count);
    const PairCounts *pair = estimator->pairs;
    for (size_t i = 0; i < count; i++) {
        const double variance = finish_term(estimator, unit_shots, i, &pair, &values[i],
                                            covariance ? covariance + i * count : NULL);
        errors[i] = sqrt(variance);
        for (size_t j = 0; covariance && j <= i; j++)
            covariance[i * count + j] = j == i ? variance : covariance[j * count + i];
    }
}

void estimator_close(Estimator *estimator)
{
    pool_free(&estimator->pool);
}
