#include "stats/curves/spread.h"

#include <stdio.h>

#include "base/vector.h"
#include "stats/bars/store.h"

/* A column of J has no effect if it is below the first share of the data's norm or of the strongest
 * column. An eigenvector of the normalised J^T J is flat if its eigenvalue is below the second share of
 * the largest. */
static const double NO_EFFECT = 1e-11, FLAT = 1e-13;

/* A parameter takes part in a flat direction if its component exceeds the first number. A warning about a
 * loosely determined combination names the components above the second share of the largest. */
static const double FLAT_SHARE = 1e-4, NAMED_SHARE = 0.25;

/* The Weiss temperature theta is near the pole of T / (T - theta) above this share of the lowest
 * temperature, which is its unit. */
static const double NEAR_POLE = 0.9;

/* For curves without errors, a relative root mean square residual above this is too large to be noise. */
static const double GROSS_MISFIT = 0.1;

/* Fills `cosines` with J^T J, normalised to a diagonal of ones, and `norms` with the norms of J's columns.
 * A column that has no effect gets an infinite norm, and so cosines of zero. */
static void find_cosines(const Spread *spread, double *cosines, double *norms)
{
    const size_t count = spread->problem->curves.free_count;
    double strongest = sqrt((double)spread->problem->curves.count);
    small_add_gram(cosines, 1, spread->columns, count, spread->problem->curves.count);
    for (size_t j = 0; j < count; j++)
        strongest = fmax(strongest, (norms[j] = sqrt(cosines[j * count + j])) * spread_scale(spread, j));
    for (size_t j = 0; j < count; j++)
        norms[j] = norms[j] * spread_scale(spread, j) > NO_EFFECT * strongest ? norms[j] : INFINITY;
    covariance_rescale(cosines, cosines, count, norms, count);
}

/* Drops eigenvector k from the inverse, and lists its significant components as a flat direction. */
static void add_flat(Spread *spread, size_t k, const double *norms)
{
    const size_t count = spread->basis.order;
    double *direction = spread->basis.vectors + k * count,
           *flat = spread->flat + spread->flat_count++ * count;
    for (size_t j = 0; j < count; j++) {
        direction[j] = fabs(direction[j]) > FLAT_SHARE ? direction[j] : 0;
        flat[j] = isinf(norms[j]) ? direction[j] : direction[j] / norms[j] / spread_scale(spread, j);
    }
    eigenbasis_drop_flat(&spread->basis, k);
}

static double freedom_of(const Spread *spread)
{
    return spread->points - (double)(spread->problem->curves.free_count - spread->flat_count);
}

bool spread_find(Spread *spread, Error *error)
{
    const Curves *curves = &spread->problem->curves;
    const size_t count = curves->free_count;
    Pool *pool = &spread->pool;
    double *vectors = TAKE(pool, double, count *count), *levels = TAKE(pool, double, count),
           *norms = TAKE(pool, double, count);
    spread->basis = (Eigenbasis){count, vectors, levels, TAKE(pool, double, count)};
    spread->inverse = TAKE(pool, double, count *count);
    spread->flat = TAKE(pool, double, count *count);
    spread->errors = TAKE(pool, double, count);
    TRY(pool_check(pool, error));
    find_cosines(spread, vectors, norms);
    TRY(small_eigen(vectors, levels, count, error));
    for (size_t k = 0; k < count && levels[k] <= FLAT * levels[count - 1]; k++)
        add_flat(spread, k, norms);
    eigenbasis_invert(&spread->basis, spread->inverse);
    covariance_rescale(spread->inverse, spread->inverse, count, norms, count);
    const double *misses = spread->columns + count * curves->count, freedom = freedom_of(spread);
    spread->cost = vector_dot(misses, misses, curves->count);
    spread->variance = curves->errors ? 1 : freedom > 0.5 ? spread->cost / freedom : INFINITY;
    for (size_t j = 0; j < count; j++)
        spread->errors[j] =
            spread_is_flat(spread, j) ? INFINITY : sqrt(spread->variance * spread->inverse[j * count + j]);
    return true;
}

void spread_free(Spread *spread)
{
    pool_free(&spread->pool);
}

void spread_shifts(const Spread *spread, const double *sizes, double *shifts)
{
    const size_t count = spread->problem->curves.free_count, points = spread->problem->curves.count;
    vector_fill(shifts, 0, count);
    for (size_t j = 0; j < count; j++)
        for (size_t point = 0; point < points; point++) {
            double gain = 0;
            for (size_t k = 0; sizes[point] > 0 && k < count; k++)
                gain += spread->inverse[j * count + k] * spread->columns[k * points + point];
            shifts[j] += isinf(sizes[point]) ? INFINITY : fabs(gain) * sizes[point];
        }
}

bool spread_store(const Spread *spread, Record *record, Error *error)
{
    const Curves *curves = &spread->problem->curves;
    const size_t rows = spread->problem->count, count = curves->free_count;
    const ErrorBars bars = error_bars_put(record, rows, true);
    double *correlation = record_put(record, "result/correlation", ENTRY_REAL, TABLE(rows, rows), NULL);
    TRY(record_check(record, error));
    for (size_t i = 0; i < count; i++) {
        bars.errors[curves->free[i]] = spread->errors[i];
        for (size_t j = 0; j < count; j++) {
            const size_t place = curves->free[i] * rows + curves->free[j];
            const double *inverse = spread->inverse;
            const bool is_known = !spread_is_flat(spread, i) && !spread_is_flat(spread, j);
            bars.covariance[place] = is_known ? spread->variance * inverse[i * count + j]
                                     : i == j ? INFINITY
                                              : NAN;
            correlation[place] = i == j     ? 1
                                 : is_known ? inverse[i * count + j] / sqrt(inverse[i * count + i]) /
                                                  sqrt(inverse[j * count + j])
                                            : NAN;
        }
    }
    return true;
}

static const char *label_of(const Spread *spread, size_t j)
{
    return entry_text(spread->problem->labels, spread->problem->curves.free[j]);
}

/* Warns of an undetermined parameter or combination. `direction` is in the parameters' scales, and `error`
 * is the error bar along it. */
static void name_undetermined(const Spread *spread, const double *direction, double error, Notes *warnings)
{
    const size_t count = spread->problem->curves.free_count;
    const double largest = vector_largest(direction, count), least = isinf(error) ? 1e-3 : NAMED_SHARE;
    Enumeration names = {""};
    size_t named = 0, first = 0;
    for (size_t j = 0; j < count; j++) {
        if (fabs(direction[j]) < least * largest)
            continue;
        char name[100];
        first = named++ ? first : j;
        snprintf(name, sizeof name, "'%.60s' by %.3g", label_of(spread, j),
                 direction[j] * spread_scale(spread, j) /
                     (isinf(error) ? direction[first] * spread_scale(spread, first)
                                   : copysign(1, direction[first]) / error));
        enumeration_add(&names, name);
    }
    if (named > 1)
        notes_add(
            warnings,
            "a combination is undetermined: the curves allow moving %s together%s. Fix one, or measure more",
            names.text, isinf(error) ? ", or by any multiple" : "");
    else if (isinf(error))
        notes_add(warnings,
                  "'%.200s' is undetermined: at %.6g the curves do not depend on it, at least to first order",
                  label_of(spread, first), spread->rows[spread->problem->curves.free[first]]);
    else
        notes_add(warnings,
                  "'%.200s' is undetermined: it is %.3g with an error of %.3g, and so large an error is only "
                  "rough. Fix it, or measure more",
                  label_of(spread, first), spread->rows[spread->problem->curves.free[first]],
                  spread->errors[first]);
}

/* Warns of each direction along which the error bar exceeds the parameters' scales: their sizes or their
 * units, whichever are larger. */
static bool name_loose(const Spread *spread, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = spread->problem->curves.free_count;
    double *vectors = TAKE(&scratch, double, count *count), *levels = TAKE(&scratch, double, count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < count * count; i++)
        vectors[i] = spread->variance * spread->inverse[i] / spread_scale(spread, i / count) /
                     spread_scale(spread, i % count);
    TRY(small_eigen(vectors, levels, count, error));
    for (size_t k = count; k-- > 0 && levels[k] > 1;)
        name_undetermined(spread, vectors + k * count, sqrt(levels[k]), warnings);
    return true;
}

/* Warns of a poor fit. With errors, the limit is about three standard deviations of chi^2, in Wilson and
 * Hilferty's approximation. */
static void judge_misfit(const Spread *spread, Notes *warnings)
{
    const Curves *curves = &spread->problem->curves;
    const double freedom = freedom_of(spread), misfit = sqrt(spread->cost / fmax(spread->points, 1)),
                 width = 2 / (9 * fmax(freedom, 1));
    if (curves->errors && spread->cost > fmax(freedom, 1) * pow(1 - width + 3.3 * sqrt(width), 3))
        notes_add(warnings,
                  "the misses are %.3g times the curves' errors, so either the model or the errors are "
                  "wrong, and the error bars are "
                  "too small. If this is only a local minimum, --starts may find a better",
                  misfit);
    else if (!curves->errors && misfit > GROSS_MISFIT)
        notes_add(warnings,
                  "the misses are %.0f%% of the curves, so the model does not describe them. If this is only "
                  "a local minimum, "
                  "--starts may find a better",
                  100 * misfit);
}

bool spread_explain(const Spread *spread, Notes *warnings, Error *error)
{
    const Problem *problem = spread->problem;
    const size_t count = problem->curves.free_count;
    judge_misfit(spread, warnings);
    for (size_t j = 0; j < count; j++) {
        const size_t row = problem->curves.free[j];
        if (problem->curves.kinds[row] == ROW_THETA && spread->rows[row] > NEAR_POLE * spread->units[j])
            notes_add(warnings, "theta has come near the lowest temperature, where T / (T - theta) diverges, "
                                "so the fit means little. Give it an upper bound");
        if (spread->rows[row] <= problem->lower[row] || spread->rows[row] >= problem->upper[row])
            notes_add(warnings,
                      "'%.200s' has ended on its %s bound, %.9g. The error bars are those without that bound",
                      label_of(spread, j), spread->rows[row] <= problem->lower[row] ? "lower" : "upper",
                      spread->rows[row]);
    }
    for (size_t k = 0; k < spread->flat_count; k++)
        name_undetermined(spread, spread->flat + k * count, INFINITY, warnings);
    if (isfinite(spread->variance))
        return name_loose(spread, warnings, error);
    notes_add(warnings, "the errors are undetermined: with as many parameters as points that count, no "
                        "scatter is left to judge them by. Give the points errors");
    return true;
}
