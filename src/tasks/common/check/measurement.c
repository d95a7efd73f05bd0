/* A shot that measures a product with the result v adds (v - mean) / (shots that measure it) to the error of
 * that product's mean. Every shot also gets an equal part of an observable's residual, so that the
 * contributions add up to the residual. */
#include "tasks/common/check/measurement.h"

#include "base/vector.h"

/* The results of a Pauli product in 64 successive rows of the shots. */
typedef struct {
    uint64_t measured; /* a bit for each row whose basis measures the product */
    double values[64]; /* the results in those rows */
} ProductResults;

static void find_results(const PackedShots *shots, const Pauli *product, size_t word, ProductResults *results)
{
    Factor factors[MOST_FACTORS];
    const int count = pauli_factors(product, factors);
    uint64_t measured = ~(uint64_t)0 >> (64 - size_min(shots->count - 64 * word, 64)), signs = 0;
    for (int i = 0; i < count; i++) {
        const size_t at = (size_t)factor_place(factors[i]) * shots->words + word;
        measured &=
            factor_letter(factors[i]) != 'Z' ? shots->planes[PLANE_X][at] : ~shots->planes[PLANE_X][at];
        measured &=
            factor_letter(factors[i]) != 'X' ? shots->planes[PLANE_Z][at] : ~shots->planes[PLANE_Z][at];
        signs ^= shots->planes[PLANE_MINUS][at];
    }
    results->measured = measured;
    for (uint64_t rest = measured; rest; rest &= rest - 1)
        results->values[__builtin_ctzll(rest)] =
            shots->readout ? 1 : 1 - 2 * (double)(signs >> __builtin_ctzll(rest) & 1);
    for (int i = 0; shots->readout && measured && i < count; i++) {
        const size_t place = (size_t)factor_place(factors[i]);
        const double spins[2] = {corrected_spin(shots->readout[place], 1),
                                 corrected_spin(shots->readout[place], -1)};
        const uint64_t minus = shots->planes[PLANE_MINUS][place * shots->words + word];
        for (uint64_t rest = measured; rest; rest &= rest - 1)
            results->values[__builtin_ctzll(rest)] *= spins[minus >> __builtin_ctzll(rest) & 1];
    }
}

void measurement_find_means(const PackedShots *shots, const TestedObservables *observables,
                            MeasuredProduct *measured)
{
    for (size_t p = 0; p < observables->product_count; p++) {
        double count = 0, sum = 0;
        for (size_t word = 0; word < shots->words; word++) {
            ProductResults results;
            find_results(shots, &observables->products[p], word, &results);
            for (uint64_t rest = results.measured; rest; rest &= rest - 1) {
                const double weight = shots->weights[64 * word + (size_t)__builtin_ctzll(rest)];
                count += weight;
                sum += weight * results.values[__builtin_ctzll(rest)];
            }
        }
        measured[p] = (MeasuredProduct){count, count > 0 ? sum / count : 0};
    }
}

/* Sets the contributions of the 64 rows of one word to one observable. `share` is each row's part of the
 * residual. */
static void find_contributions(const TestedObservables *observables, const TestedObservable *item,
                               const MeasuredProduct *measured, const ProductResults *results, double share,
                               double contributions[64])
{
    vector_fill(contributions, share, 64);
    for (const struct Summand *summand = observables->summands + item->first;
         summand < observables->summands + item->first + item->count; summand++) {
        const MeasuredProduct own = measured[summand->product];
        const double factor = summand->weight / own.shots, *values = results[summand->product].values;
        for (uint64_t rest = results[summand->product].measured; rest; rest &= rest - 1)
            contributions[__builtin_ctzll(rest)] += factor * (values[__builtin_ctzll(rest)] - own.mean);
    }
}

bool measurement_sum_residuals(const PackedShots *shots, const TestedObservables *observables,
                               const MeasuredProduct *measured, const ResidualSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    ProductResults *results = ALLOC(&scratch, ProductResults, observables->product_count);
    double *contributions = ALLOC(&scratch, double, 64 * (sums->count + 1)),
           *shares = ALLOC(&scratch, double, sums->count);
    TRY(pool_check(&scratch, error));
    const double total = packed_shots_total(shots);
    for (size_t a = 0; a < sums->count; a++) {
        const TestedObservable *item = &observables->items[a];
        double mean = 0;
        for (size_t k = item->first; k < item->first + item->count; k++)
            mean += observables->summands[k].weight * measured[observables->summands[k].product].mean;
        shares[a] = (mean - item->prediction) / total;
    }
    for (size_t word = 0, block = 0; word < shots->words; word++) {
        double weights[64] = {0};
        const size_t end = size_min(64 * word + 64, shots->count);
        vector_copy(weights, shots->weights + 64 * word, end - 64 * word);
        for (size_t p = 0; p < observables->product_count; p++)
            find_results(shots, &observables->products[p], word, &results[p]);
        for (size_t a = 0; a < sums->count; a++)
            find_contributions(observables, &observables->items[a], measured, results, shares[a],
                               contributions + 64 * a);
        residual_sums_add(sums, contributions, weights, 64);
        if (sums->has_blocks && end == packed_shots_block_end(shots, block)) {
            residual_sums_end_block(sums);
            block++;
        }
    }
    return true;
}
