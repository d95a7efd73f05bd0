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
    for (const RowKind *kind = correction_order; kind < correction_order + APPLIED_CORRECTIONS; kind++) {
        if (curves_correction_row(curves, point, *kind) < 0)
            continue;
        const Corrected corrected = correction_table[*kind].apply(
            curves, point, numbers[0], curves_correction(curves, rows, point, *kind));
        gain *= scale_with_derivatives(numbers, corrected.by_input, width);
        numbers[0] = corrected.value;
        curves_set_derivative(curves, point, *kind, corrected.by_parameter, numbers, width);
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
    else if (type->function == THERMAL_TRANSITION)
        gain *= scale_with_derivatives(numbers, curves->kelvins, width);
    else if (type->function != THERMAL_SCATTERING)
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

/* The smallest change of an energy that shows at this point, in the model's unit: kB T, a spectrum's
 * resolution, or a tenth of a transition. It is 0 if the point does not tell. */
static double visible_energy(const Curves *curves, size_t point)
{
    const size_t curve = (size_t)curves->curve[point];
    const ThermalFunction function = curves_function(curves, point);
    if (function == THERMAL_TRANSITION)
        return fabs(curves->values[point]) * curves->scales[curve] / curves->kelvins / 10;
    if (function == THERMAL_SCATTERING && curves->resolutions[point] > 0)
        return fmin(1 / curves->beta[point], curves->resolutions[point] * curves->energy_units[curve]);
    return 1 / curves->beta[point];
}

/* The smaller of two sizes, where one that is not positive and finite counts as unknown. */
static double smaller_size(double known, double other)
{
    return other > 0 ? fmin(known, other) : known;
}

double curves_energy_scale(const Curves *curves)
{
    double least = INFINITY;
    for (size_t i = 0; i < curves->fitted_count; i++)
        least = smaller_size(least, visible_energy(curves, i));
    return isfinite(least) ? least : 1;
}

/* The smallest change of a correction's row that shows at any of its points. */
static double correction_scale(const Problem *problem, size_t row)
{
    const Curves *curves = &problem->curves;
    const RowKind kind = (RowKind)curves->kinds[row];
    double least = INFINITY;
    for (size_t i = 0; i < curves->count; i++)
        if (curves_correction_row(curves, i, kind) == (int64_t)row)
            least = smaller_size(least, correction_table[kind].typical_size(
                                            curves, i, problem->targets[row] * curves->row_scales[row]));
    return isfinite(least) ? least / curves->row_scales[row] : 1;
}

/* units[j] of a coupling is E / (4 w), where E is curves_energy_scale, and w is the largest |weight| of a
 * Pauli product in its term. For S.S of two spins 1/2, w = 1/4, which gives E. */
void curve_parameter_scales(const Problem *problem, double *units)
{
    const Curves *curves = &problem->curves;
    const TermList *terms = &problem->terms;
    const double energy = curves_energy_scale(curves);
    for (size_t j = 0; j < curves->free_count; j++) {
        const size_t row = curves->free[j];
        double weight = 0;
        for (int64_t p = terms->start[row]; p < terms->start[row + 1]; p++)
            weight = fmax(weight, pauli_is_identity(&terms->pauli[p]) ? 0 : fabs(terms->weight[p]));
        units[j] = j >= curves->hamiltonian_count ? correction_scale(problem, row)
                   : j < curves->coupling_count && weight > 0
                       ? energy / (4 * weight * problem_extensive_divisor(problem))
                       : 1;
    }
}

double instrument_curie_constant(const Problem *problem, const double *rows, const double axis[AXES])
{
    const bool is_powder = !axis || vector_largest(axis, AXES) == 0;
    double sum = 0;
    for (int place = 0; place < problem->sites; place++) {
        double squared_g = 0;
        for (int b = 0; b < AXES; b++) {
            double along = 0;
            for (int a = 0; a < AXES; a++) {
                const double g = curves_g(&problem->curves, rows, place, g_component(a, b));
                along += is_powder ? g * g / AXES : axis[a] * g;
            }
            squared_g += is_powder ? along : along * along;
        }
        sum += squared_g * (pow(problem_levels(problem, place), 2) - 1) / 12;
    }
    return sum;
}

double instrument_largest_moment(const Problem *problem, const double *rows)
{
    double sum = 0;
    for (int place = 0; place < problem->sites; place++) {
        double largest = 0; /* bounds the principal values of g, by Gershgorin's theorem */
        for (int a = 0; a < AXES; a++) {
            double of_row = 0;
            for (int b = 0; b < AXES; b++)
                of_row += fabs(curves_g(&problem->curves, rows, place, g_component(a, b)));
            largest = fmax(largest, of_row);
        }
        sum += largest * sqrt(pow(problem_levels(problem, place), 2) - 1) / 2;
    }
    return sum;
}
