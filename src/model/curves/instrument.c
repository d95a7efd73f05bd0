#include "model/curves/instrument.h"

#include "base/vector.h"
#include "model/curves/corrections.h"

/* Multiplies a value and its derivatives by a factor, which it returns. */
static double scale_with_derivatives(double *numbers, double factor, size_t width)
{
    vector_scale(numbers, factor, width);
    return factor;
}

/* Applies the model's corrections to a value and, by the chain rule, to its derivatives. Returns the
 * derivative of the new value by the old. */
static double apply_corrections(const Problem *problem, size_t point, const double *rows, double *numbers,
                                size_t width)
{
    const Curves *curves = &problem->curves;
    double gain = 1;
    for (RowKind kind = 0; kind < ROW_KINDS; kind++) {
        const Correction *correction = &correction_table[kind];
        if (!correction->apply || correction->acts_on != curves_function(curves, point))
            continue;
        for (size_t row = 0; row < problem->count; row++) {
            if (curves->kinds[row] != kind)
                continue;
            const Corrected corrected = correction->apply(curves, point, numbers[0], rows[row]);
            gain *= scale_with_derivatives(numbers, corrected.by_input, width);
            numbers[0] = corrected.value;
            for (size_t j = curves->hamiltonian_count; j + 1 < width; j++)
                numbers[1 + j] = curves->free[j] == row ? corrected.by_parameter : numbers[1 + j];
        }
    }
    return gain;
}

double curve_value_from_thermal(const Problem *problem, size_t point, const double *rows, double *numbers,
                                size_t width)
{
    const Curves *curves = &problem->curves;
    const QuantityType *type = &quantity_table[curves_quantity(curves, point)];
    double gain = 1;
    if (type->function == THERMAL_AVERAGE)
        numbers[0] += term_identity(&problem->observed, (size_t)curves->observed[point]);
    else
        gain *= scale_with_derivatives(numbers, curves->per[curves->curve[point]] / problem->sites, width);
    if (type->function == THERMAL_SUSCEPTIBILITY)
        gain *= scale_with_derivatives(numbers, curves->curie / curves->kelvins, width);
    gain *= apply_corrections(problem, point, rows, numbers, width);
    if (type->convert) {
        const ValueAndDerivative quantity =
            type->convert(numbers[0], (PointConstants){curves_kelvin(curves, point), curves->curie});
        gain *= scale_with_derivatives(numbers, quantity.derivative, width);
        numbers[0] = quantity.value;
    }
    return gain * scale_with_derivatives(numbers, 1 / curves->scales[curves->curve[point]], width);
}

void curve_rms_values(const Curves *curves, const double *values, double *sizes)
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
        curve_rms_values(curves, curves->values, divisors);
    vector_fill(divisors + curves->fitted_count, INFINITY, curves->count - curves->fitted_count);
}

/* units[j] of a coupling is kB T_lowest / (4 w), where w is the largest |weight| of a Pauli product in its
 * term. For S.S of two spins 1/2, w = 1/4, which gives kB T_lowest. */
void curve_parameter_scales(const Problem *problem, double *units)
{
    const Curves *curves = &problem->curves;
    const TermList *terms = &problem->terms;
    const double coldest = 1 / vector_largest(curves->beta, curves->fitted_count);
    for (size_t j = 0; j < curves->free_count; j++) {
        const size_t row = curves->free[j];
        double weight = 0;
        for (int64_t p = terms->start[row]; p < terms->start[row + 1]; p++)
            weight = fmax(weight, pauli_is_identity(&terms->pauli[p]) ? 0 : fabs(terms->weight[p]));
        const Correction *correction = &correction_table[curves->kinds[row]];
        units[j] = correction->typical_size ? correction->typical_size(curves)
                   : curves->kinds[row] == ROW_COUPLING && weight > 0
                       ? coldest / (4 * weight * problem_extensive_divisor(problem))
                       : 1;
    }
}

double instrument_curie_constant(const Problem *problem, const double *rows)
{
    double sum = 0;
    for (int place = 0; place < problem->sites; place++) {
        const int64_t row = problem->curves.g_rows[place];
        sum += pow(row < 0 || !rows ? DEFAULT_G : rows[row], 2) *
               (pow(problem_levels(problem, place), 2) - 1) / 12;
    }
    return sum;
}
