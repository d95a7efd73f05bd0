#include "tasks/fit/fit_covariance.h"

#include <stdio.h>

#include "base/vector.h"
#include "stats/bars/store.h"

/* A parameter's effect on the curves is the norm of its column of the Jacobian J, times the parameter's size.
 * An effect counts as none if it is at most this fraction of max(largest effect, sqrt(points)). */
static const double NO_EFFECT_FRACTION = 1e-11;
/* An eigenvector of the normalised J^T J is a flat direction, one that changes no curve, if its eigenvalue is
 * at most this fraction of the largest. */
static const double FLAT_EIGENVALUE = 1e-13;

/* A parameter takes part in a flat direction if its component of the unit eigenvector exceeds this. */
static const double LEAST_FLAT_COMPONENT = 1e-4;
/* A warning about a loosely determined combination names the parameters whose component is at least this
 * fraction of the largest. */
static const double NAMED_COMPONENT_FRACTION = 0.25;

/* The Weiss temperature is too near the pole of T / (T - theta) if theta > NEAR_POLE * the lowest
 * temperature. FitCovariance.units holds that temperature for theta. */
static const double NEAR_POLE = 0.9;

/* Fills `cosines` with J^T J, normalised to a diagonal of ones, and `norms` with the norms of J's columns.
 * A column that has no effect gets an infinite norm, and so cosines of zero. */
static void normalise_hessian(const FitCovariance *fit, double *cosines, double *norms)
{
    const size_t count = fit->problem->curves.free_count;
    double strongest = sqrt((double)fit->problem->curves.count);
    small_add_gram(cosines, 1, fit->columns, count, fit->problem->curves.count);
    for (size_t j = 0; j < count; j++)
        strongest = fmax(strongest, (norms[j] = sqrt(cosines[j * count + j])) * fit_parameter_size(fit, j));
    for (size_t j = 0; j < count; j++)
        norms[j] =
            norms[j] * fit_parameter_size(fit, j) > NO_EFFECT_FRACTION * strongest ? norms[j] : INFINITY;
    covariance_rescale(cosines, cosines, count, norms, count);
}

/* Drops eigenvector k from the inverse, and lists its significant components as a flat direction. */
static void add_flat_direction(FitCovariance *fit, size_t k, const double *norms)
{
    const size_t count = fit->eigenbasis.order;
    double *direction = fit->eigenbasis.vectors + k * count,
           *flat_directions = fit->flat_directions + fit->flat_count++ * count;
    for (size_t j = 0; j < count; j++) {
        direction[j] = fabs(direction[j]) > LEAST_FLAT_COMPONENT ? direction[j] : 0;
        flat_directions[j] =
            isinf(norms[j]) ? direction[j] : direction[j] / norms[j] / fit_parameter_size(fit, j);
    }
    eigenbasis_drop_flat(&fit->eigenbasis, k);
}

static double degrees_of_freedom(const FitCovariance *fit)
{
    return fit->points - (double)(fit->problem->curves.free_count - fit->flat_count);
}

static double reported_error(const FitCovariance *fit, size_t j)
{
    return fit_covariance_is_flat(fit, j) ? INFINITY
                                          : sqrt(fit->reported[j * (fit->problem->curves.free_count + 1)]);
}

bool fit_covariance_find(FitCovariance *fit, Error *error)
{
    const Curves *curves = &fit->problem->curves;
    const size_t count = curves->free_count;
    Pool *pool = &fit->pool;
    double *vectors = ALLOC(pool, double, count *count), *eigenvalues = ALLOC(pool, double, count),
           *norms = ALLOC(pool, double, count);
    fit->eigenbasis = (Eigenbasis){count, vectors, eigenvalues, ALLOC(pool, double, count)};
    fit->inverse = ALLOC(pool, double, count *count);
    fit->flat_directions = ALLOC(pool, double, count *count);
    fit->errors = ALLOC(pool, double, count);
    fit->reported = ALLOC(pool, double, count *count);
    fit->error_scale = 1;
    TRY(pool_check(pool, error));
    normalise_hessian(fit, vectors, norms);
    TRY(small_eigen(vectors, eigenvalues, count, error));
    for (size_t k = 0; k < count && eigenvalues[k] <= FLAT_EIGENVALUE * eigenvalues[count - 1]; k++)
        add_flat_direction(fit, k, norms);
    eigenbasis_invert(&fit->eigenbasis, fit->inverse);
    covariance_rescale(fit->inverse, fit->inverse, count, norms, count);
    const double *residuals = fit->columns + count * curves->count, freedom = degrees_of_freedom(fit);
    fit->cost = vector_dot(residuals, residuals, curves->count);
    fit_covariance_set_variance(fit, curves->errors ? 1 : freedom > 0.5 ? fit->cost / freedom : INFINITY);
    return true;
}

void fit_covariance_set_variance(FitCovariance *fit, double variance)
{
    const size_t count = fit->problem->curves.free_count;
    fit->variance = variance;
    for (size_t k = 0; k < count * count; k++)
        fit->reported[k] = variance * fit->inverse[k];
    for (size_t j = 0; j < count; j++)
        fit->errors[j] = reported_error(fit, j);
}

double fit_covariance_error_of(const FitCovariance *fit, const double *gradient)
{
    const size_t count = fit->problem->curves.free_count;
    double variance = 0, largest = 0;
    for (size_t j = 0; j < count; j++)
        largest = fmax(largest, fabs(gradient[j]) * fit_parameter_size(fit, j));
    for (const double *flat = fit->flat_directions; flat < fit->flat_directions + fit->flat_count * count;
         flat += count) {
        double change = 0;
        for (size_t j = 0; j < count; j++)
            change += gradient[j] * flat[j] * fit_parameter_size(fit, j);
        if (fabs(change) > 10 * LEAST_FLAT_COMPONENT * largest * vector_largest(flat, count))
            return INFINITY;
    }
    for (size_t j = 0; j < count; j++)
        for (size_t k = 0; gradient[j] != 0 && k < count; k++)
            variance += gradient[k] != 0 ? gradient[j] * fit->reported[j * count + k] * gradient[k] : 0;
    return isnan(variance) ? INFINITY : sqrt(fmax(variance, 0));
}

bool fit_covariance_shifts(const FitCovariance *fit, const Whitening *whitening, const double *sizes,
                           double *shifts, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = fit->problem->curves.free_count, points = fit->problem->curves.count;
    double *gains = ALLOC(&scratch, double, points);
    TRY(pool_check(&scratch, error));
    vector_fill(shifts, 0, count);
    for (size_t j = 0; j < count && vector_largest(sizes, points) > 0; j++) {
        vector_fill(gains, 0, points);
        for (size_t k = 0; k < count; k++)
            vector_add(gains, fit->inverse[j * count + k], fit->columns + k * points, points);
        whitening_apply(whitening, gains);
        for (size_t point = 0; point < points; point++)
            shifts[j] += isinf(sizes[point]) ? INFINITY : fabs(gains[point]) * sizes[point];
    }
    return true;
}

bool fit_covariance_store(const FitCovariance *fit, Record *record, Error *error)
{
    const Curves *curves = &fit->problem->curves;
    const size_t rows = fit->problem->count, count = curves->free_count;
    const ErrorBars bars = error_bars_put(record, rows, true);
    double *correlation = record_put(record, "result/correlation", ENTRY_REAL, TABLE(rows, rows), NULL);
    TRY(record_check(record, error));
    for (size_t i = 0; i < count; i++) {
        bars.errors[curves->free[i]] = reported_error(fit, i);
        for (size_t j = 0; j < count; j++) {
            const size_t place = curves->free[i] * rows + curves->free[j];
            const double *inverse =
                fit->variance > 0 && isfinite(fit->variance) ? fit->reported : fit->inverse;
            const bool is_known = !fit_covariance_is_flat(fit, i) && !fit_covariance_is_flat(fit, j);
            bars.covariance[place] = is_known ? fit->reported[i * count + j] : i == j ? INFINITY : NAN;
            correlation[place] = i == j     ? 1
                                 : is_known ? inverse[i * count + j] / sqrt(inverse[i * count + i]) /
                                                  sqrt(inverse[j * count + j])
                                            : NAN;
        }
    }
    return true;
}

/* The name of free parameter j, as the model table gives it. */
static const char *label_of(const FitCovariance *fit, size_t j)
{
    return entry_text(fit->problem->names, fit->problem->curves.free[j]);
}

/* Warns of an undetermined parameter or combination. direction[j] is in units of fit_parameter_size(j), and
 * `error` is the error bar along the direction. */
static void warn_of_undetermined(const FitCovariance *fit, const double *direction, double error,
                                 Notes *warnings)
{
    const size_t count = fit->problem->curves.free_count;
    const double largest = vector_largest(direction, count),
                 least = isinf(error) ? 1e-3 : NAMED_COMPONENT_FRACTION;
    LongText names = {""};
    size_t named = 0, first = 0;
    for (size_t j = 0; j < count; j++) {
        if (fabs(direction[j]) < least * largest)
            continue;
        char name[100];
        first = named++ ? first : j;
        message_format(name, sizeof name, "'%.60s' by %.3g", label_of(fit, j),
                       direction[j] * fit_parameter_size(fit, j) /
                           (isinf(error) ? direction[first] * fit_parameter_size(fit, first)
                                         : copysign(1, direction[first]) / error));
        list_text_add(&names, name);
    }
    if (named > 1)
        notes_add(
            warnings,
            "a combination is undetermined: the curves allow moving %s together%s. Fix one, or measure more",
            names.text, isinf(error) ? ", or by any multiple" : "");
    else if (isinf(error))
        notes_add(warnings,
                  "'%.200s' is undetermined: at %.6g the curves do not depend on it, at least to first order",
                  label_of(fit, first), fit->rows[fit->problem->curves.free[first]]);
    else
        notes_add(warnings,
                  "'%.200s' is undetermined: it is %.3g with an error of %.3g, and so large an error is only "
                  "rough. Fix it, or measure more",
                  label_of(fit, first), fit->rows[fit->problem->curves.free[first]],
                  reported_error(fit, first));
}

/* Warns of each principal axis of the covariance whose error bar exceeds 1, with each parameter measured in
 * units of its fit_parameter_size. */
static bool warn_of_large_errors(const FitCovariance *fit, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = fit->problem->curves.free_count;
    double *vectors = ALLOC(&scratch, double, count *count), *eigenvalues = ALLOC(&scratch, double, count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < count * count; i++)
        vectors[i] =
            fit->reported[i] / fit_parameter_size(fit, i / count) / fit_parameter_size(fit, i % count);
    TRY(small_eigen(vectors, eigenvalues, count, error));
    for (size_t k = count; k-- > 0 && eigenvalues[k] > 1;)
        warn_of_undetermined(fit, vectors + k * count, sqrt(eigenvalues[k]), warnings);
    return true;
}

bool fit_covariance_explain(const FitCovariance *fit, Notes *warnings, Error *error)
{
    const Problem *problem = fit->problem;
    const size_t count = problem->curves.free_count;
    for (size_t j = 0; j < count; j++) {
        const size_t row = problem->curves.free[j];
        if (problem->curves.kinds[row] == ROW_THETA && fit->rows[row] > NEAR_POLE * fit->units[j])
            notes_add(warnings, "theta has come near the lowest temperature, where T / (T - theta) diverges, "
                                "so the fit means little. Give it an upper bound");
        if (fit->rows[row] <= problem->lower[row] || fit->rows[row] >= problem->upper[row])
            notes_add(warnings,
                      "'%.200s' has ended on its %s bound, %.9g. The error bars are those without that bound",
                      label_of(fit, j), fit->rows[row] <= problem->lower[row] ? "lower" : "upper",
                      fit->rows[row]);
    }
    for (size_t k = 0; k < fit->flat_count; k++)
        warn_of_undetermined(fit, fit->flat_directions + k * count, INFINITY, warnings);
    if (isfinite(fit->variance))
        return warn_of_large_errors(fit, warnings, error);
    notes_add(warnings, "the errors are undetermined: with as many parameters as points that count, no "
                        "scatter is left to judge them by. Give the points errors");
    return true;
}
