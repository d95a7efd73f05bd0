#include "model/curves/instrument.h"

#include "base/vector.h"

/* chi T / (T - theta) + chi0 */
static double correct(const Problem *problem, double kelvin, const double *rows, double *numbers,
                      size_t width)
{
    const Curves *curves = &problem->curves;
    double theta = 0, chi0 = 0;
    for (size_t row = 0; row < problem->count; row++) {
        theta += curves->kinds[row] == ROW_THETA ? rows[row] : 0;
        chi0 += curves->kinds[row] == ROW_CHI0 ? rows[row] : 0;
    }
    const double gain = kelvin / (kelvin - theta);
    vector_scale(numbers, gain, width);
    for (size_t j = curves->acting; j + 1 < width; j++)
        numbers[1 + j] =
            curves->kinds[curves->free[j]] == ROW_THETA ? numbers[0] / (kelvin - theta) : curves->chi0_scale;
    numbers[0] += chi0 * curves->chi0_scale;
    return gain;
}

/* A diamagnetic chi0 can make the square negative, and the root then keeps that sign. */
static double take_root(double *numbers, size_t width)
{
    const double root = sqrt(fabs(numbers[0])), slope = 0.5 / fmax(root, 1e-100);
    vector_scale(numbers + 1, slope, width - 1);
    numbers[0] = copysign(root, numbers[0]);
    return slope;
}

static double scaled(double *numbers, double factor, size_t width)
{
    vector_scale(numbers, factor, width);
    return factor;
}

double instrument_read(const Problem *problem, size_t point, const double *rows, double *numbers,
                       size_t width)
{
    const Curves *curves = &problem->curves;
    const Quantity quantity = curves_quantity(curves, point);
    const double kelvin = curves_kelvin(curves, point);
    if (quantity == QUANTITY_VALUE) {
        numbers[0] += term_identity(&problem->observed, (size_t)curves->observed[point]);
        return 1;
    }
    double gain = scaled(numbers, curves->per[curves->curve[point]] / problem->sites, width);
    if (quantity_is_susceptibility(quantity)) {
        gain *= scaled(numbers, curves->curie / curves->kelvins, width);
        gain *= correct(problem, kelvin, rows, numbers, width);
    }
    if (quantity == QUANTITY_CHI_T)
        gain *= scaled(numbers, kelvin, width);
    if (quantity == QUANTITY_MU_EFF) {
        gain *= scaled(numbers, 3 * kelvin / curves->curie, width);
        gain *= take_root(numbers, width);
    }
    return gain * scaled(numbers, 1 / curves->scales[curves->curve[point]], width);
}

void instrument_sizes(const Curves *curves, const double *values, double *sizes)
{
    for (size_t first = 0, end = 0; first < curves->count; first = end) {
        while (end < curves->count && curves->curve[end] == curves->curve[first])
            end++;
        const double size =
            sqrt(vector_dot(values + first, values + first, end - first) / (double)(end - first));
        vector_fill(sizes + first, size > 0 ? size : 1, end - first);
    }
}

void instrument_divisors(const Curves *curves, double *divisors)
{
    if (curves->errors)
        vector_copy(divisors, curves->errors, curves->count);
    else
        instrument_sizes(curves, curves->values, divisors);
}

/* A constant is measured by the smallest chi of the data. */
static double least_chi(const Curves *curves)
{
    double least = INFINITY;
    for (size_t i = 0; i < curves->count; i++) {
        const Quantity quantity = curves_quantity(curves, i);
        const double value = fabs(curves->values[i]) * curves->scales[curves->curve[i]];
        if (quantity_is_susceptibility(quantity) && value > 0)
            least = fmin(least, (quantity == QUANTITY_MU_EFF ? value * value * curves->curie / 3 : value) /
                                    (quantity == QUANTITY_CHI ? 1 : curves_kelvin(curves, i)));
    }
    return isfinite(least) ? least / curves->chi0_scale : 1;
}

static double coldest_chi(const Curves *curves)
{
    double coldest = INFINITY;
    for (size_t i = 0; i < curves->count; i++)
        coldest = quantity_is_susceptibility(curves_quantity(curves, i))
                      ? fmin(coldest, curves_kelvin(curves, i))
                      : coldest;
    return isfinite(coldest) ? coldest : 1;
}

/* For S.S of two spins 1/2, whose products weigh 1/4, a coupling's unit is the lowest temperature. */
void instrument_units(const Problem *problem, double *units)
{
    const Curves *curves = &problem->curves;
    const TermList *terms = &problem->terms;
    const double coldest = 1 / vector_largest(curves->beta, curves->count);
    for (size_t j = 0; j < curves->free_count; j++) {
        const size_t row = curves->free[j];
        double weight = 0;
        for (int64_t p = terms->start[row]; p < terms->start[row + 1]; p++)
            weight = fmax(weight, pauli_is_identity(&terms->pauli[p]) ? 0 : fabs(terms->weight[p]));
        units[j] = curves->kinds[row] == ROW_G       ? 1
                   : curves->kinds[row] == ROW_THETA ? coldest_chi(curves)
                   : curves->kinds[row] == ROW_CHI0  ? least_chi(curves)
                   : weight > 0                      ? coldest / (4 * weight * problem_shares(problem))
                                                     : 1;
    }
}

double instrument_curie_constant(const Problem *problem, const double *rows)
{
    double sum = 0;
    for (int place = 0; place < problem->sites; place++) {
        const int64_t row = problem->curves.g_rows[place];
        sum += pow(row < 0 || !rows ? USUAL_G : rows[row], 2) * (pow(problem_levels(problem, place), 2) - 1) /
               12;
    }
    return sum;
}
