/* Means and covariances of Pauli products, from batches of 64 records. A record is a measured outcome with a
 * weight, and is one bit of each mask; see estimator.h. */
#include "stats/estimator.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The most pairs of Pauli products whose joint results are counted. */
static const double MOST_PAIRS = 3e7;

/* The number of blocks that are kept is MOST_BLOCK_COUNTS / (the number of products), within these limits. */
enum { MOST_BLOCK_COUNTS = 1 << 21, LEAST_KEPT_BLOCKS = 32, MOST_KEPT_BLOCKS = 1024 };
/* The scatter of blocks gives the errors only if each product is measured in at least this many of them. */
enum { FEWEST_MEASURING_BLOCKS = 8 };

/* Counts for two Pauli products P and Q, from which their covariance follows. `shots` is the number of shots
 * that measure both. Among these shots, P gave -1 in `first`, Q in `second`, and P Q in `product`. With
 * readout errors a result v is a product of corrected spins, and counts as (1 - v) / 2 results of -1. */
typedef struct PairCounts {
    double shots, first, second, product;
} PairCounts;

/* The number of shots so far that measure a Pauli product, and the number in which it gave -1. */
typedef struct RunningCounts {
    double shots, minus;
} RunningCounts;

/* The results of one Pauli product in the 64 records of a batch, with the readout errors undone. */
typedef struct CorrectedBatch {
    double results[64], weighted[64]; /* each result, and that times its weight; 0 if it was not measured */
    double shots, sum; /* the sums of the weights and of `weighted`, over the measured records */
} CorrectedBatch;

/* The pairs of products (p, q) are stored in the order of p. For a product p of this term, the partners are
 * the q with p < q < partners_end. */
static int64_t partners_end(const Estimator *estimator, size_t term)
{
    return estimator->terms->start[estimator->options.all_pairs ? estimator->terms->count : term + 1];
}

bool estimator_open(Estimator *estimator, const TermList *terms, size_t places, EstimatorOptions options,
                    Error *error)
{
    const size_t products = terms_products(terms), blocks = MOST_BLOCK_COUNTS / size_max(products, 1) / 2 * 2;
    *estimator = (Estimator){.terms = terms,
                             .places = places,
                             .options = options,
                             .block_length = 64,
                             .most_blocks = size_min(size_max(blocks, LEAST_KEPT_BLOCKS), MOST_KEPT_BLOCKS)};
    double pairs = 0;
    size_t most_partners = 0;
    for (size_t j = 0; j < terms->count; j++) {
        most_partners = size_max(most_partners, (size_t)(partners_end(estimator, j) - terms->start[j]));
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            pairs += (double)(partners_end(estimator, j) - p - 1);
    }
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
    if (options.readout)
        estimator->corrected = ALLOC(&estimator->pool, CorrectedBatch, most_partners);
    if (options.keeps_blocks)
        estimator->block_ends = ALLOC(&estimator->pool, RunningCounts, estimator->most_blocks * products);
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
        weight += estimator->weights[__builtin_ctzll(rest)];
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

/* Fills `batch` with the results of Pauli product p, with the readout errors undone. */
static void correct_results(const Estimator *estimator, int64_t p, CorrectedBatch *batch)
{
    Factor factors[MOST_FACTORS];
    for (size_t r = 0; r < 64; r++)
        batch->results[r] = r < estimator->batch_size && estimator->matches[p] >> r & 1;
    for (int i = 0, count = pauli_factors(&estimator->terms->pauli[p], factors); i < count; i++) {
        const ReadoutError readout = estimator->options.readout[factor_place(factors[i])];
        const double spins[2] = {corrected_spin(readout, 1), corrected_spin(readout, -1)};
        for (size_t r = 0; r < 64; r++)
            batch->results[r] *= spins[estimator->minus[factor_place(factors[i])] >> r & 1];
    }
    batch->sum = 0;
    for (size_t r = 0; r < 64; r++)
        batch->sum += batch->weighted[r] = batch->results[r] * estimator->weights[r];
    batch->shots = total_weight(estimator, estimator->matches[p]);
}

/* The weighted sum of a product's corrected results, over the records whose bits are set in `chosen`. */
static double sum_chosen_results(const CorrectedBatch *batch, uint64_t chosen)
{
    double sum = 0;
    for (; chosen; chosen &= chosen - 1)
        sum += batch->weighted[__builtin_ctzll(chosen)];
    return sum;
}

/* As add_pair_counts, for the corrected results of the products p and q. estimator->corrected begins with the
 * product `first`. */
static void add_corrected_counts(const Estimator *estimator, PairCounts *counts, int64_t p, int64_t q,
                                 int64_t first)
{
    const CorrectedBatch *one = &estimator->corrected[p - first], *other = &estimator->corrected[q - first];
    const uint64_t both = estimator->matches[p] & estimator->matches[q];
    if (!both)
        return;
    const bool is_all = estimator->matches[p] == estimator->matches[q];
    const double shots = is_all ? one->shots : total_weight(estimator, both);
    double sums[4] = {0}; /* four partial sums, which the processor can add side by side */
    for (size_t r = 0; r < 64; r += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += one->weighted[r + k] * other->results[r + k];
    counts->shots += shots;
    counts->first += (shots - (is_all ? one->sum : sum_chosen_results(one, both))) / 2;
    counts->second += (shots - (is_all ? other->sum : sum_chosen_results(other, both))) / 2;
    counts->product += (shots - (sums[0] + sums[1] + sums[2] + sums[3])) / 2;
}

/* Notes each product's counts at the end of a block. */
static void end_block(Estimator *estimator)
{
    const size_t products = terms_products(estimator->terms);
    RunningCounts *ends = estimator->block_ends;
    for (size_t p = 0; p < products; p++)
        ends[estimator->block_count * products + p] =
            (RunningCounts){estimator->own[p].shots, estimator->own[p].first};
    if (++estimator->block_count < estimator->most_blocks)
        return;
    estimator->block_count /= 2;
    estimator->block_length *= 2;
    for (size_t block = 0; block < estimator->block_count; block++)
        memcpy(ends + block * products, ends + (2 * block + 1) * products, products * sizeof *ends);
}

/* Adds the current batch to the counts of all products and pairs, and empties the batch. */
static void process_batch(Estimator *estimator)
{
    const TermList *terms = estimator->terms;
    for (size_t p = 0; p < terms_products(terms); p++)
        match_product(estimator, p);
    PairCounts *pair = estimator->pairs;
    for (size_t j = 0; j < terms->count; j++) {
        const int64_t first = estimator->options.all_pairs ? 0 : terms->start[j],
                      end = partners_end(estimator, j);
        for (int64_t p = first; estimator->corrected && first == terms->start[j] && p < end; p++)
            correct_results(estimator, p, &estimator->corrected[p - first]);
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            for (int64_t q = p; q < end; q++) {
                PairCounts *counts = q == p ? &estimator->own[p] : pair++;
                if (estimator->corrected)
                    add_corrected_counts(estimator, counts, p, q, first);
                else
                    add_pair_counts(estimator, counts, p, q);
            }
    }
    if (estimator->block_ends && estimator->batch_size == 64 &&
        fmod(estimator->weight, (double)estimator->block_length) == 0)
        end_block(estimator);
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
    estimator->weights[lane] = weight;
    estimator->fractional |= (uint64_t)((double)count != weight) << lane;
    if (weight != 1) /* such rows are not single shots in their order */
        estimator->block_ends = NULL;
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
    const bool is_in_order = estimator->options.keeps_blocks;
    for (size_t i = 0; i < (is_in_order ? rows->sequence_length : rows->count); i++) {
        const size_t row = is_in_order ? rows->sequence[i] : i;
        for (size_t place = 0; place < size_min(estimator->places, 64 * rows->words); place++)
            estimator_set_site(estimator, (int)place, row_set_letter(rows, row, place),
                               row_set_bit(rows, row, PLANE_MINUS, place));
        estimator_add(estimator, is_in_order ? 1 : rows->weights[row]);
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

/* Even if all shots agree, the error of term j is at least 1 / shots: one more shot could have differed. */
static double least_error(const Estimator *estimator, size_t j)
{
    const TermList *terms = estimator->terms;
    double least = 0;
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
        if (!pauli_is_identity(&terms->pauli[p]))
            least = fmax(least, fabs(terms->weight[p]) / estimator->own[p].shots);
    return least;
}

/* Sets `value` to the mean of term i and returns the variance of that mean. Also fills row i of the
 * covariance to the right of the diagonal, unless `row` is NULL. */
static double finish_term(const Estimator *estimator, double unit_shots, size_t i, const PairCounts **pair,
                          double *value, double *row)
{
    const TermList *terms = estimator->terms;
    double variance = 0;
    *value = 0;
    for (int64_t p = terms->start[i]; p < terms->start[i + 1]; p++) {
        *value += terms->weight[p] * mean_of(&estimator->own[p]);
        variance += covariance_of(estimator, &estimator->own[p], p, p);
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
    return fmax(variance / unit_shots, pow(least_error(estimator, i) / unit_shots, 2));
}

/* Fills deviations[b] with what block b adds to the error of the mean of term j: the sum over its shots of
 * (result - mean) / (all shots that measure the product). A block is `joined` of the kept ones, and the last
 * also has the remaining shots. Returns false if a product is measured in too few blocks. */
static bool find_block_deviations(const Estimator *estimator, size_t j, size_t joined, size_t blocks,
                                  double *deviations)
{
    const TermList *terms = estimator->terms;
    vector_fill(deviations, 0, blocks);
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        const RunningCounts all = {estimator->own[p].shots, estimator->own[p].first};
        double measuring = 0;
        for (int is_adding = 0; is_adding < 2; is_adding++) {
            RunningCounts start = {0, 0};
            for (size_t b = 0; b < blocks; b++) {
                const RunningCounts end =
                    b + 1 < blocks
                        ? estimator->block_ends[((b + 1) * joined - 1) * terms_products(terms) + (size_t)p]
                        : all;
                const double shots = end.shots - start.shots,
                             excess = signed_sum(shots, end.minus - start.minus) -
                                      shots * mean_of(&estimator->own[p]);
                if (is_adding) /* The root is Bessel's correction. */
                    deviations[b] +=
                        terms->weight[p] * excess / all.shots * sqrt(measuring / (measuring - 1));
                else
                    measuring += shots > 0;
                start = end;
            }
            TRY(measuring >= FEWEST_MEASURING_BLOCKS);
        }
    }
    return true;
}

/* Replaces the errors and the covariance with those from the scatter of the blocks ("batch means"), unless
 * there are too few blocks. An error is at least that of one more shot that differs. */
static bool use_blocks(const Estimator *estimator, size_t block_length, double *errors, double *covariance,
                       Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = estimator->terms->count,
                 joined = size_max(block_length / estimator->block_length, 1),
                 blocks = estimator->block_count / joined;
    double *deviations = ALLOC(&scratch, double, (covariance ? count : 1) * blocks),
           *variances = ALLOC(&scratch, double, count);
    TRY(pool_check(&scratch, error));
    for (size_t j = 0; j < count; j++) {
        double *own = deviations + (covariance ? j : 0) * blocks;
        if (!find_block_deviations(estimator, j, joined, blocks, own))
            return true;
        variances[j] = fmax(vector_dot(own, own, blocks), pow(least_error(estimator, j), 2));
    }
    if (covariance) {
        vector_fill(covariance, 0, count * count);
        small_add_table(covariance, 1, deviations, count, deviations, count, blocks);
    }
    for (size_t j = 0; j < count; j++) {
        errors[j] = sqrt(variances[j]);
        if (covariance)
            covariance[j * count + j] = variances[j];
    }
    return true;
}

bool estimator_finish(Estimator *estimator, double unit_shots, ShotCorrelation correlation, double *values,
                      double *errors, double *covariance, Error *error)
{
    const size_t count = estimator->terms->count;
    process_batch(estimator);
    if (covariance)
        vector_fill(covariance, 0, count * count);
    const PairCounts *pair = estimator->pairs;
    for (size_t i = 0; i < count; i++) {
        const double variance = finish_term(estimator, unit_shots / correlation_inflation(correlation), i,
                                            &pair, &values[i], covariance ? covariance + i * count : NULL);
        errors[i] = sqrt(variance);
        for (size_t j = 0; covariance && j <= i; j++)
            covariance[i * count + j] = j == i ? variance : covariance[j * count + i];
    }
    return !correlation.block_length || !estimator->block_ends ||
           use_blocks(estimator, correlation.block_length, errors, covariance, error);
}

bool estimator_covariance(const PackedShots *shots, const int32_t *places, size_t place_count,
                          const TermList *terms, double *covariance, Error *error)
{
    AT_SCOPE_END(row_set_free) RowSet rows = {0};
    AT_SCOPE_END(estimator_close) Estimator estimator = {0};
    TRY(packed_shots_restrict(shots, places, place_count, &rows, error));
    ReadoutError *readout = shots->readout ? ALLOC(&rows.pool, ReadoutError, place_count) : NULL;
    double *values = ALLOC(&rows.pool, double, 2 * terms->count);
    TRY(pool_check(&rows.pool, error));
    for (size_t i = 0; readout && i < place_count; i++)
        readout[i] = shots->readout[places[i]];
    const EstimatorOptions options = {true, shots->correlation.block_length > 0, readout};
    TRY(estimator_open(&estimator, terms, place_count, options, error));
    estimator_add_rows(&estimator, &rows);
    return estimator_finish(&estimator, 1, shots->correlation, values, values + terms->count, covariance,
                            error);
}

void estimator_close(Estimator *estimator)
{
    pool_free(&estimator->pool);
}
