#include "tasks/fit/chi2_profile.h"

#include "base/vector.h"

/* Where chi^2 is a parabola, it rises by 9 over three error bars. A rise of less than 4 gets a warning. */
static const double PROBE_ERROR_BARS = 3, MIN_CHI2_RISE = 4;

/* Error bars below this fraction of their parameter's scale are trusted without a check. */
static const double TRUSTED_RELATIVE_ERROR = 0.03;

enum { MAX_CHECKED_PARAMETERS = 4, SIDES = 2 };

/* The error bar of parameter j over its scale. It is 0 if that ratio is 1 or more, because such a
 * parameter gets another warning. */
static double relative_error(const Spread *covariance, size_t j)
{
    const double width = covariance->errors[j] / spread_scale(covariance, j);
    return width < 1 ? width : 0;
}

/* Lists the parameters with the widest relative error bars, widest first, and returns their number. */
static size_t choose_widest(const Spread *covariance, size_t chosen[MAX_CHECKED_PARAMETERS + 1])
{
    size_t count = 0;
    for (size_t j = 0; j < covariance->problem->curves.free_count; j++) {
        if (relative_error(covariance, j) < TRUSTED_RELATIVE_ERROR)
            continue;
        size_t place = count;
        for (; place > 0 && relative_error(covariance, chosen[place - 1]) < relative_error(covariance, j);
             place--)
            chosen[place] = chosen[place - 1];
        chosen[place] = j;
        count += count < MAX_CHECKED_PARAMETERS;
    }
    return count;
}

/* Moves parameter j by `steps` error bars, and the others along with it as the covariance matrix says.
 * Returns false if that takes a parameter beyond its bounds. */
static bool displace_parameter(const Spread *covariance, size_t j, double steps, double *coefficients)
{
    const Problem *problem = covariance->problem;
    const size_t count = problem->curves.free_count;
    vector_copy(coefficients, covariance->rows, problem->count);
    for (size_t k = 0; k < count; k++) {
        const size_t row = problem->curves.free[k];
        coefficients[row] +=
            steps * covariance->variance * covariance->inverse[j * count + k] / covariance->errors[j];
        TRY(coefficients[row] >= problem->lower[row] && coefficients[row] <= problem->upper[row]);
    }
    return true;
}

bool chi2_profile_check(const Spread *covariance, const Multistart *multistart, Fineness fineness,
                        Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = covariance->problem;
    const Curves *curves = &problem->curves;
    size_t chosen[MAX_CHECKED_PARAMETERS + 1], moved[MAX_CHECKED_PARAMETERS * SIDES], sets = 0;
    double *coefficients = TAKE(&scratch, double, COUNT_OF(moved) * problem->count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0, count = choose_widest(covariance, chosen); i < SIDES * count; i++)
        if (displace_parameter(covariance, chosen[i / SIDES],
                               i % SIDES ? -PROBE_ERROR_BARS : PROBE_ERROR_BARS,
                               coefficients + sets * problem->count))
            moved[sets++] = chosen[i / SIDES];
    CurveAnswer answer;
    const CurveRequest request = {.fineness = fineness, .sets = sets, .is_last = true};
    TRY(!sets || curves_evaluate(multistart->evaluator, coefficients, request, &answer, error));
    for (size_t set = 0; set < sets; set++, coefficients += problem->count) {
        const size_t row = curves->free[moved[set]];
        double chi2 = 0;
        for (size_t i = 0; i < curves->count; i++)
            chi2 +=
                pow((answer.numbers[set * curves->count + i] - curves->values[i]) / multistart->sigmas[i], 2);
        if (chi2 - covariance->cost < MIN_CHI2_RISE * covariance->variance)
            notes_add(warnings,
                      "'%.200s' is undetermined from %s: %.4g, which is three error bars away, fits about as "
                      "well as %.4g",
                      entry_text(problem->labels, row),
                      coefficients[row] > covariance->rows[row] ? "above" : "below", coefficients[row],
                      covariance->rows[row]);
    }
    return true;
}
