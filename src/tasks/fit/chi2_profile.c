#include "tasks/fit/chi2_profile.h"

#include "base/vector.h"

/* chi^2 is evaluated this many error bars away from the minimum. A parabolic chi^2 rises by 3^2 = 9 there. */
static const double PROBE_ERROR_BARS = 3;
/* A smaller rise of chi^2 than this, at PROBE_ERROR_BARS from the minimum, gets a warning. */
static const double LEAST_CHI2_RISE = 4;

/* Error bars below this fraction of their parameter's size, max(|value|, natural unit), are trusted without
 * a check. */
static const double TRUSTED_RELATIVE_ERROR = 0.03;

/* At most four parameters are checked, each on both sides. */
enum { MOST_CHECKED_PARAMETERS = 4, SIDES = 2 };

/* The error bar of free parameter j, divided by max(|value|, natural unit). It is 0 if that ratio is 1 or
 * more, because such a parameter gets another warning. */
static double relative_error(const FitCovariance *fit, size_t j)
{
    const double width = fit->error_scale * fit->errors[j] / fit_parameter_size(fit, j);
    return width < 1 ? width : 0;
}

/* Lists the parameters with the widest relative error bars, widest first, and returns their number. */
static size_t choose_largest_errors(const FitCovariance *fit, size_t chosen[MOST_CHECKED_PARAMETERS + 1])
{
    size_t count = 0;
    for (size_t j = 0; j < fit->problem->curves.free_count; j++) {
        if (relative_error(fit, j) < TRUSTED_RELATIVE_ERROR)
            continue;
        size_t place = count;
        for (; place > 0 && relative_error(fit, chosen[place - 1]) < relative_error(fit, j); place--)
            chosen[place] = chosen[place - 1];
        chosen[place] = j;
        count += count < MOST_CHECKED_PARAMETERS;
    }
    return count;
}

/* Moves parameter j by `steps` error bars, and the others along with it as the covariance matrix says.
 * Writes all coefficients to `probe`. Returns false if that takes a parameter beyond its bounds. */
static bool displace_parameter(const FitCovariance *fit, size_t j, double steps, double *probe)
{
    const Problem *problem = fit->problem;
    const size_t count = problem->curves.free_count;
    vector_copy(probe, fit->rows, problem->count);
    for (size_t k = 0; k < count; k++) {
        const size_t row = problem->curves.free[k];
        probe[row] += steps * fit->error_scale * fit->variance * fit->inverse[j * count + k] / fit->errors[j];
        TRY(probe[row] >= problem->lower[row] && probe[row] <= problem->upper[row]);
    }
    return true;
}

bool chi2_profile_check(const FitCovariance *fit, const Multistart *multistart, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = fit->problem;
    const Curves *curves = &problem->curves;
    size_t chosen[MOST_CHECKED_PARAMETERS + 1], moved[MOST_CHECKED_PARAMETERS * SIDES], sets = 0;
    double *probe = ALLOC(&scratch, double, COUNT_OF(moved) * problem->count),
           *residuals = ALLOC(&scratch, double, curves->count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0, count = choose_largest_errors(fit, chosen); i < SIDES * count; i++)
        if (displace_parameter(fit, chosen[i / SIDES], i % SIDES ? -PROBE_ERROR_BARS : PROBE_ERROR_BARS,
                               probe + sets * problem->count))
            moved[sets++] = chosen[i / SIDES];
    CurveAnswer answer;
    const CurveRequest request = {.resolution = *multistart->resolution, .sets = sets, .is_last = true};
    TRY(!sets || curves_evaluate(multistart->evaluator, probe, request, &answer, error));
    for (size_t set = 0; set < sets; set++, probe += problem->count) {
        const size_t row = curves->free[moved[set]];
        for (size_t i = 0; i < curves->count; i++)
            residuals[i] =
                isinf(multistart->sigmas[i])
                    ? 0
                    : (answer.numbers[set * curves->count + i] - curves->values[i]) / multistart->sigmas[i];
        whitening_apply(&multistart->whitening, residuals);
        if (vector_dot(residuals, residuals, curves->count) - fit->cost <
            LEAST_CHI2_RISE * fit_covariance_chi2_unit(fit))
            notes_add(warnings,
                      "'%.200s' is undetermined from %s: %.4g, which is three error bars away, fits about as "
                      "well as %.4g",
                      entry_text(problem->names, row), probe[row] > fit->rows[row] ? "above" : "below",
                      probe[row], fit->rows[row]);
    }
    return true;
}
