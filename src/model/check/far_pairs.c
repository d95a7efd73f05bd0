#include "model/check/far_pairs.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The correlations of all pairs may take MOST_MULTIPLY_ADDS, and a sample has at most MOST_SAMPLED_VALUES. */
static const double MOST_MULTIPLY_ADDS = 2e9, MOST_SAMPLED_VALUES = 1 << 21;
/* With fewer sampled shots than this, only very strong correlations would show. */
enum { FEWEST_SAMPLED_SHOTS = 512 };
/* Up to this many pairs are all visited. Beyond it, a pair must be SIGNIFICANT standard errors from zero. */
enum { MOST_VISITED_PAIRS = 5000 };
static const double SIGNIFICANT = 4;

char measured_letter(const ModelProducts *model, const PackedShots *shots, size_t row, int site)
{
    if (!model->letters[site] || !shots->planes[PLANE_X])
        return (char)(model->letters[site] ? model->letters[site] : 'I');
    return "IXZY"[packed_shots_bit(shots, PLANE_X, (size_t)site, row) +
                  2 * packed_shots_bit(shots, PLANE_Z, (size_t)site, row)];
}

/* Fills `values` with the outcomes of one factor in each shot of the sample, less their mean, and 0 where the
 * factor was not measured. Scales them to the norm 1. Returns false if they do not vary. */
static bool standardise(const ModelProducts *model, const PackedShots *sample, Factor factor, double *values)
{
    const int site = factor_place(factor);
    double sum = 0, measured = 0;
    for (size_t row = 0; row < sample->count; row++) {
        values[row] = measured_letter(model, sample, row, site) != factor_letter(factor) ? 0
                      : packed_shots_bit(sample, PLANE_MINUS, (size_t)site, row)         ? -1
                                                                                         : 1;
        sum += values[row];
        measured += fabs(values[row]);
    }
    TRY(fabs(sum) < measured);
    const double mean = sum / measured, scale = 1 / sqrt(measured - sum * mean);
    for (size_t row = 0; row < sample->count; row++)
        values[row] = (values[row] - mean * fabs(values[row])) * scale;
    return true;
}

bool far_pairs_visit(const ModelProducts *model, const PackedShots *shots, PairVisitor *visit, void *context,
                     double *screened, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t sites = (size_t)model->problem->sites,
                 most = sites * (packed_shots_have_one_basis(shots, sites) ? 1 : 3),
                 rows = (size_t)fmin(
                     fmin(2 * MOST_MULTIPLY_ADDS / pow((double)most, 2), MOST_SAMPLED_VALUES / (double)most),
                     fmin(packed_shots_total(shots), 16384));
    *screened = 0;
    if (rows < FEWEST_SAMPLED_SHOTS && (double)rows + 1 < packed_shots_total(shots))
        return true;
    const PackedShots sample = packed_shots_resample(shots, sites, rows, 0.5, &scratch);
    double *values = ALLOC(&scratch, double, (most + 1) * rows), *gram = ALLOC(&scratch, double, most *most);
    Factor *factors = ALLOC(&scratch, Factor, most + 1);
    size_t count = 0;
    TRY(pool_check(&scratch, error));
    for (Factor site = 0; site < sites; site++)
        for (Factor kind = 1; kind < PAULI_KINDS; kind++)
            count += standardise(model, &sample, factors[count] = factor_moved(kind, (int)site),
                                 values + count * rows);
    if (count)
        small_add_gram(gram, 1, values, count, rows);
    *screened = (double)count * ((double)count - 1) / 2;
    const double least = *screened > MOST_VISITED_PAIRS ? SIGNIFICANT / sqrt((double)rows) : 1e-9;
    for (size_t a = 0; a < count; a++)
        for (size_t b = a + 1; b < count; b++)
            if (factor_place(factors[a]) != factor_place(factors[b]) && fabs(gram[a * count + b]) > least)
                TRY(visit(context, (Factor[]){factors[a], factors[b]}, gram[a * count + b], error));
    return true;
}
