#include "stats/weight_bias.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The most multiplications. With more, only an even sample of the distinct shots is used. */
static const double MOST_MULTIPLICATIONS = 1e10;
/* A leverage counts as at most this, so that no single shot moves the means by more than its own part. */
static const double MOST_LEVERAGE = 0.5;
enum { BATCH_ROWS = 64 };

/* The result of a product in one row, with the readout errors undone, or NaN if the row does not measure it.
 */
static double result_in_row(ReadShots shots, size_t row, const Pauli *product)
{
    Factor factors[MOST_FACTORS];
    double result = 1;
    for (int i = 0, count = pauli_factors(product, factors); i < count; i++) {
        const size_t place = (size_t)factor_place(factors[i]);
        if (row_set_letter(shots.rows, row, place) != factor_letter(factors[i]))
            return NAN;
        const double spin = row_set_bit(shots.rows, row, PLANE_MINUS, place) ? -1 : 1;
        result *= shots.readout ? corrected_spin(shots.readout[place], spin) : spin;
    }
    return result;
}

bool weight_bias_remove(ReadShots shots, const TermList *products, const double *shot_counts,
                        const double *covariance, double *means, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = products->count, rows = shots.rows->count,
                 stride = 1 + (size_t)((double)rows * pow((double)count, 2) / MOST_MULTIPLICATIONS);
    double *vectors = pool_copy(&scratch, covariance, count * count, sizeof *vectors),
           *variances = ALLOC(&scratch, double, count), *shifts = ALLOC(&scratch, double, count),
           *parts = ALLOC(&scratch, double, BATCH_ROWS *count),
           *rotated = ALLOC(&scratch, double, BATCH_ROWS *count);
    TRY(pool_check(&scratch, error) && small_eigen(vectors, variances, count, error));
    /* Shots that are copies of each other are left out together, which multiplies u by their number. */
    const double copies_squared =
        correlation_inflation(shots.correlation) * fmax(shots.correlation.least_inflation, 1);
    for (size_t first = 0; first < rows; first += BATCH_ROWS * stride) {
        const size_t batch = size_min(BATCH_ROWS, (rows - first + stride - 1) / stride);
        for (size_t i = 0; i < batch * count; i++) {
            const double result =
                result_in_row(shots, first + i / count * stride, &products->pauli[i % count]);
            parts[i] = isnan(result) ? 0 : (result - means[i % count]) / shot_counts[i % count];
        }
        vector_fill(rotated, 0, batch * count);
        small_add_table(rotated, 1, parts, batch, vectors, count, count);
        for (size_t i = 0; i < batch; i++) {
            double leverage = 0;
            for (size_t k = 0; k < count; k++)
                leverage += copies_squared * pow(rotated[i * count + k], 2) / variances[k];
            leverage = fmin(leverage, MOST_LEVERAGE);
            vector_add(shifts,
                       (double)stride * shots.unit_shots * shots.rows->weights[first + i * stride] *
                           leverage / (1 - leverage),
                       parts + i * count, count);
        }
    }
    vector_add(means, 1, shifts, count);
    return true;
}
