#include "tasks/fit/fit_verdict.h"

#include "base/vector.h"
#include "stats/distributions.h"
#include "stats/goodness.h"
#include "tasks/fit/held_out.h"
#include "tasks/fit/misfit_causes.h"
#include "tasks/fit/scatter.h"
#include "tasks/fit/trend.h"

/* For curves without errors, a relative root mean square residual above this is too large to be noise. */
static const double GROSS_MISFIT = 0.1;

static void residuals_free(Residuals *residuals)
{
    pool_free(&residuals->pool);
}

/* Adds one curve's part of the parameters' covariance to `covariance`. A weighted residual that changes by 1
 * moves the parameters by its "gain" (J^T J)^-1 J_i, once for each of its copies. */
static void add_curve_covariance(const Residuals *residuals, const FitCovariance *fit, size_t first,
                                 size_t end, double *spare, double *covariance)
{
    const size_t count = fit->problem->curves.free_count;
    for (size_t i = first; i < end; i++) {
        const DistinctPoint *point = &residuals->points[i];
        for (size_t j = 0; j < count; j++)
            spare[j] = residuals_column(residuals, j, i);
        small_apply(spare + count, fit->inverse, spare, count);
        small_add_outer(covariance, pow((double)point->copies * point->noise, 2), spare + count, count);
    }
}

/* Sets fit->reported by the sandwich formula. Curve c's noise is known from freedoms[c] degrees of freedom.
 * Each error bar is widened by Student's t, so that it covers 68%, with Satterthwaite's degrees of freedom
 * for a sum of variances. */
static bool propagate_noise(const Residuals *residuals, FitCovariance *fit, const double *freedoms,
                            Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = &fit->problem->curves;
    const size_t count = curves->free_count;
    double *spare = ALLOC(&scratch, double, 2 * count), *own = ALLOC(&scratch, double, count *count),
           *uncertainties =
               ALLOC(&scratch, double, count); /* the sum of (a curve's variance)^2 / its freedom */
    TRY(pool_check(&scratch, error));
    vector_fill(fit->reported, 0, count * count);
    for (size_t first = 0, end; first < residuals->count; first = end) {
        vector_fill(own, 0, count * count);
        add_curve_covariance(residuals, fit, first, end = residuals_curve_end(residuals, first), spare, own);
        vector_add(fit->reported, 1, own, count * count);
        for (size_t j = 0; j < count; j++)
            uncertainties[j] +=
                pow(own[j * count + j], 2) / freedoms[curves->curve[residuals->points[first].point]];
    }
    for (size_t j = 0; j < count; j++)
        spare[j] = uncertainties[j] > 0
                       ? 1 / student_threshold(normal_two_tails(1),
                                               pow(fit->reported[j * count + j], 2) / uncertainties[j])
                       : 1;
    covariance_rescale(fit->reported, fit->reported, count, spare, count);
    return true;
}

/* Sets the points' noise, and the covariance that follows from it. `variance` is that of a distinct point's
 * residual. */
static bool find_covariance(Residuals *residuals, FitCovariance *fit, double variance, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = &fit->problem->curves;
    double *freedoms = ALLOC(&scratch, double, curves->curve_count);
    TRY(pool_check(&scratch, error));
    vector_fill(freedoms, INFINITY, curves->curve_count);
    if (curves->errors)
        return !residuals->repeated_rows || propagate_noise(residuals, fit, freedoms, error);
    if (variance > 0 && isfinite(variance))
        return scatter_estimate(residuals, variance, freedoms, error) &&
               propagate_noise(residuals, fit, freedoms, error);
    if (isinf(variance))
        fit_covariance_set_variance(fit, INFINITY);
    return true;
}

/* Stores the figures by which two models of the same data can be compared. Akaike's information criterion is
 * -2 ln(likelihood) + 2 (number of parameters), up to a constant. Without errors the noise is one more
 * parameter, and Hurvich and Tsai's correction for few points applies. */
static void store_comparison(const Residuals *residuals, const FitCovariance *fit, double chi_squared,
                             double freedom)
{
    Record *record = residuals->fit->record;
    const double count = (double)residuals->count,
                 parameters = (double)(fit->problem->curves.free_count - fit->flat_count);
    if (fit->problem->curves.errors) {
        record_put_real(record, "chi_squared", chi_squared);
        record_put_integer(record, "degrees_of_freedom", (int64_t)fmax(freedom, 0));
        /* The points of records are products that depend on the model, so two models have different data. */
        if (!record_find(record, "shots"))
            record_put_real(record, "aic", chi_squared + 2 * parameters);
    } else if (freedom > 2 && chi_squared > 0) {
        record_put_real(record, "scatter_aic",
                        count * log(chi_squared / count) + 2 * (parameters + 1) * count / (freedom - 2));
    }
}

/* Stores the verdict. A poor fit gets a warning and wider error bars: by sqrt(chi^2 / freedom) with errors.
 * Without, its residuals of correlation rho count as fewer by the factor (1 + rho) / (1 - rho), but as no
 * fewer than the parameters. */
static bool judge(const Residuals *residuals, FitCovariance *fit, double chi_squared, double freedom,
                  Notes *warnings, Error *error)
{
    Record *record = residuals->fit->record;
    const bool has_errors = fit->problem->curves.errors;
    const double of_chi_squared = has_errors && freedom >= 1 ? chi_squared_tail(chi_squared, freedom) : NAN,
                 misfit = sqrt(fit->cost / fmax(fit->points, 1));
    Trend trend;
    TRY(trend_test(residuals, &trend, error));
    const double p_value =
        fmin(of_chi_squared, trend.p_value) * (isnan(of_chi_squared + trend.p_value) ? 1 : 2);
    if (!isnan(p_value) && goodness_store(record, p_value)) {
        const double inflation =
            has_errors ? chi_squared / freedom
                       : fmin((1 + trend.correlation) / (1 - trend.correlation),
                              (double)residuals->count / (double)(fit->problem->curves.free_count + 1));
        fit->error_scale = sqrt(fmax(inflation, 1));
        vector_scale(fit->reported, pow(fit->error_scale, 2),
                     fit->problem->curves.free_count * fit->problem->curves.free_count);
        return misfit_causes_warn(residuals, misfit, trend.p_value, fit->error_scale, warnings, error);
    }
    if (!has_errors && misfit > GROSS_MISFIT) {
        goodness_clear(record);
        notes_add(warnings,
                  "the residuals are %.0f%% of the curves, so the model does not describe them, or some "
                  "points are outliers. "
                  "If this is only a local minimum, --starts may find a better",
                  100 * misfit);
    }
    return true;
}

bool fit_verdict_store(const Multistart *fit, FitCovariance *covariance, bool wants_check, Notes *warnings,
                       Error *error)
{
    AT_SCOPE_END(residuals_free) Residuals residuals = {0};
    const Curves *curves = &fit->problem->curves;
    double chi_squared = 0;
    TRY(residuals_open(&residuals, fit, error));
    for (size_t i = 0; i < residuals.count; i++)
        chi_squared += pow(residuals_column(&residuals, curves->free_count, i), 2);
    const double freedom = (double)(residuals.count + covariance->flat_count) -
                           (double)(curves->free_count + fit->whitening.dependent),
                 variance = freedom < 1 || isinf(covariance->variance) ? INFINITY
                            : residuals.repeated_rows                  ? chi_squared / freedom
                                                                       : covariance->variance;
    if (residuals.repeated_rows)
        notes_add(
            warnings,
            "%zu row%s another exactly, value and all. The fit counts every row, but the error bars and the "
            "verdict count such copies once",
            residuals.repeated_rows, residuals.repeated_rows == 1 ? " repeats" : "s repeat");
    if (fit->whitening.dependent)
        notes_add(warnings,
                  "the covariance gives %zu combinations of the points no variance, so they are left out of "
                  "the fit",
                  fit->whitening.dependent);
    store_comparison(&residuals, covariance, chi_squared, freedom);
    TRY(find_covariance(&residuals, covariance, variance, error) &&
        (!wants_check || judge(&residuals, covariance, chi_squared, freedom, warnings, error)));
    record_put_real(fit->record, "error_scale", covariance->error_scale);
    return held_out_compare(&residuals, covariance, freedom, warnings, error);
}
