#include "tasks/fit/minima.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/vector.h"
#include "tasks/fit/relabelling.h"

/* Two values of chi^2 tie for the best if their relative difference is below this. */
static const double COST_TOLERANCE = 1e-8;
/* Two values of a parameter count as equal if their relative difference is below this. */
static const double PARAMETER_TOLERANCE = 1e-3;

/* Another minimum fits about as well as the best if its chi^2 is higher by at most this many variances of a
 * residual. For two parameters, that bounds the 99.73% (three sigma) confidence region. */
static const double ACCEPTABLE_CHI2_RISE = 11.8;

/* The most alternative minima that get a warning of their own. */
enum { MOST_NAMED_MINIMA = 8 };

void parameters_to_rows(const Problem *problem, const double *point, double *rows)
{
    vector_copy(rows, problem->targets, problem->count);
    for (size_t j = 0; j < problem->curves.free_count; j++)
        rows[problem->curves.free[j]] = point[j];
}

size_t minima_best(const LocalMinimum *minima, size_t count, double rounding_chi2)
{
    double least = INFINITY;
    size_t best = 0;
    for (size_t i = 0; i < count; i++)
        least = fmin(least, minima[i].cost);
    while (best + 1 < count && !(minima[best].cost <= least * (1 + COST_TOLERANCE) + rounding_chi2))
        best++;
    return best;
}

/* Two points differ if some parameter with a finite error bar differs by more than max(min(error bar,
 * size), PARAMETER_TOLERANCE * size), where size is the largest of the parameter's two magnitudes and its
 * unit. The min is there because an error bar above the size is unreliable. */
static bool points_differ(const double *one, const double *other, const void *context)
{
    const FitCovariance *fit = context;
    for (size_t j = 0; j < fit->problem->curves.free_count; j++) {
        const double size = fmax(fmax(fabs(one[j]), fabs(other[j])), fit->units[j]),
                     error = isinf(fit->variance) ? 0 : fit->errors[j];
        if (isfinite(error) && fabs(one[j] - other[j]) > fmax(fmin(error, size), PARAMETER_TOLERANCE * size))
            return true;
    }
    return false;
}

/* The fraction by which chi^2 may differ between two copies of one minimum. It is larger for a powder in a
 * field, since the powder's grid of directions stays fixed when the axes are relabelled. */
static double chi2_tolerance(const Curves *curves)
{
    for (size_t point = 0; point < curves->fitted_count; point++)
        if (curves_is_powder(curves, point) && curves->zeeman[point] != 0)
            return 1e-2;
    return 1e-3;
}

/* Two minima are the same if their costs are within max(variance of a residual, tolerance * the larger cost +
 * 1e-9), and their points do not differ, as they stand or with the axes of one renamed. */
static bool are_same(const LocalMinimum *one, const LocalMinimum *other, const FitCovariance *fit,
                     double tolerance, Relabellings *relabellings, bool *is_same, Error *error)
{
    *is_same = false;
    return fabs(one->cost - other->cost) >
               fmax(fit->variance, tolerance * fmax(one->cost, other->cost) + 1e-9) ||
           relabellings_match(relabellings, one->point, other->point, points_differ, fit, is_same, error);
}

static int by_cost(const void *one, const void *other)
{
    const LocalMinimum *a = one, *b = other;
    return a->cost != b->cost ? (a->cost > b->cost) - (a->cost < b->cost)
                              : (a->point > b->point) - (a->point < b->point);
}

/* Warns that this minimum fits about as well as the best one, and lists its parameters. */
static void warn_of_other_minimum(const LocalMinimum *minimum, const FitCovariance *fit, Notes *warnings)
{
    const Problem *problem = fit->problem;
    LongText values = {""};
    for (size_t j = 0; j < problem->curves.free_count; j++) {
        char value[100];
        message_format(value, sizeof value, "'%.40s' = %.6g",
                       entry_text(problem->names, problem->curves.free[j]), minimum->point[j]);
        list_text_add(&values, value);
    }
    notes_add(warnings, "another minimum fits about as well, with a misfit of %.6g: %s",
              sqrt(minimum->cost / fmax(fit->points, 1)), values.text);
}

/* Moves the distinct minima to the front, counts in `hits` the descents that reached each, and sets `kept` to
 * their number. */
static bool merge_equal_minima(LocalMinimum *sorted, size_t count, const FitCovariance *fit, int64_t *hits,
                               size_t *kept, Error *error)
{
    AT_SCOPE_END(relabellings_free) Relabellings relabellings = {.problem = fit->problem};
    const double tolerance = chi2_tolerance(&fit->problem->curves);
    *kept = 0;
    for (size_t i = 0; i < count && isfinite(sorted[i].cost); i++) {
        size_t same = 0;
        for (bool is_same = false; same < *kept && !is_same; same += !is_same)
            TRY(are_same(&sorted[i], &sorted[same], fit, tolerance, &relabellings, &is_same, error));
        if (same == *kept)
            sorted[(*kept)++] = sorted[i];
        hits[same]++;
    }
    return true;
}

bool minima_store(const LocalMinimum *minima, size_t count, size_t starts, double rounding_chi2,
                  const FitCovariance *fit, Record *record, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = fit->problem;
    const size_t best = minima_best(minima, count, rounding_chi2);
    LocalMinimum *sorted = pool_copy(&scratch, minima, count, sizeof *minima);
    int64_t *hits = ALLOC(&scratch, int64_t, count);
    TRY(pool_check(&scratch, error));
    sorted[best] = minima[0];
    sorted[0] = minima[best];
    qsort(sorted + 1, count - 1, sizeof *sorted, by_cost);
    size_t kept;
    TRY(merge_equal_minima(sorted, count, fit, hits, &kept, error));
    double *rows =
               record_put(record, "result/minima/coefficient", ENTRY_REAL, TABLE(kept, problem->count), NULL),
           *misfits = record_put(record, "result/minima/misfit", ENTRY_REAL, VECTOR(kept), NULL);
    record_put(record, "result/minima/starts", ENTRY_INTEGER, VECTOR(kept), hits);
    TRY(record_check(record, error));
    size_t alternatives = 0;
    for (size_t i = 0; i < kept; i++, rows += problem->count) {
        parameters_to_rows(problem, sorted[i].point, rows);
        misfits[i] = sqrt(sorted[i].cost / fmax(fit->points, 1));
        const double margin = isinf(fit->variance) ? 0 : ACCEPTABLE_CHI2_RISE * fit_covariance_chi2_unit(fit);
        if (i > 0 && sorted[i].cost <= sorted[0].cost + margin + rounding_chi2 &&
            alternatives++ < MOST_NAMED_MINIMA)
            warn_of_other_minimum(&sorted[i], fit, warnings);
    }
    if (alternatives > MOST_NAMED_MINIMA)
        notes_add(warnings,
                  "%zu more minima fit about as well; qis export --what minima lists all from a run file",
                  alternatives - MOST_NAMED_MINIMA);
    record_put_integer(record, "starts", (int64_t)starts);
    record_put_integer(record, "minima", (int64_t)alternatives + 1);
    return true;
}
