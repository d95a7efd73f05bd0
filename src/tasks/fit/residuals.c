#include "tasks/fit/residuals.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/vector.h"

/* Measured settings drift, so temperatures or fields within this fraction of the lowest one count as equal.
 */
static const double SAME_SETTING = 0.01;
/* A column of the Jacobian depends on the others if less than this fraction of its norm is orthogonal to
 * them. */
static const double DEPENDENT_FRACTION = 1e-6;

/* The variable along which a series runs, or the one that it holds fixed. In a spectrum the energy takes the
 * place of the field. */
static double setting(const Curves *curves, size_t point, bool is_field)
{
    return !is_field                                              ? 1 / curves->beta[point]
           : curves_function(curves, point) == THERMAL_SCATTERING ? curves->energies[point]
                                                                  : curves->zeeman[point];
}

static int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

/* Compares what two points of a curve measure: their operators or levels, and the directions of their fields.
 */
static int compare_kinds(const Curves *curves, size_t a, size_t b)
{
    int order = compare_numbers((double)curves->observed[a], (double)curves->observed[b]);
    if (curves->level_pairs && !order)
        order =
            2 * compare_numbers((double)curves->level_pairs[a].from, (double)curves->level_pairs[b].from) +
            compare_numbers((double)curves->level_pairs[a].to, (double)curves->level_pairs[b].to);
    for (int k = 0; k < AXES && !order; k++)
        order = compare_numbers(curves->axes[a][k], curves->axes[b][k]);
    return order;
}

static int by_held_setting(const void *one, const void *other, void *curves)
{
    const DistinctPoint *a = one, *b = other;
    const int order = compare_kinds(curves, a->point, b->point);
    return order ? order
                 : compare_numbers(setting(curves, a->point, !a->sweeps_field),
                                   setting(curves, b->point, !a->sweeps_field));
}

/* Points at one setting keep the order of the file, unless `compares_values`. Sorting by value brings copies
 * together, but would also give the residuals a trend. */
static int compare_in_series(const DistinctPoint *a, const DistinctPoint *b, const Curves *curves,
                             bool compares_values)
{
    int order = compare_numbers((double)a->series, (double)b->series);
    for (int is_held = 0; is_held < 2 && !order; is_held++)
        order = compare_numbers(setting(curves, a->point, a->sweeps_field != is_held),
                                setting(curves, b->point, a->sweeps_field != is_held));
    if (!compares_values)
        return order ? order : compare_numbers((double)a->point, (double)b->point);
    order = order ? order : compare_numbers(curves->values[a->point], curves->values[b->point]);
    return order || !curves->errors ? order
                                    : compare_numbers(curves->errors[a->point], curves->errors[b->point]);
}

static int by_series_and_value(const void *one, const void *other, void *curves)
{
    return compare_in_series(one, other, curves, true);
}

static int by_series_and_row(const void *one, const void *other, void *curves)
{
    return compare_in_series(one, other, curves, false);
}

/* Divides one curve's points into series along the field or the temperature, and returns their number. The
 * series are numbered by the index of a point of theirs, which no other curve uses. */
static size_t assign_series(const Curves *curves, DistinctPoint *points, size_t count, bool sweeps_field)
{
    size_t series_count = 0;
    for (size_t i = 0; i < count; i++)
        points[i].sweeps_field = sweeps_field;
    qsort_r(points, count, sizeof *points, by_held_setting, (void *)curves);
    for (size_t i = 0, first = 0; i < count; i++) {
        const double held = setting(curves, points[i].point, !sweeps_field);
        if (!i || compare_kinds(curves, points[first].point, points[i].point) ||
            held - setting(curves, points[first].point, !sweeps_field) > SAME_SETTING * fabs(held)) {
            first = i;
            series_count++;
        }
        points[i].series = points[first].point;
    }
    return series_count;
}

/* Arranges the `count` points of one curve, which follow the listed ones, and lists those that are distinct.
 */
static void list_curve(Residuals *self, size_t count)
{
    const Curves *curves = &self->fit->problem->curves;
    DistinctPoint *points = self->points + self->count;
    const size_t along_field = assign_series(curves, points, count, true);
    if (assign_series(curves, points, count, false) > along_field)
        assign_series(curves, points, count, true);
    qsort_r(points, count, sizeof *points, by_series_and_value, (void *)curves);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        DistinctPoint *last = kept ? &points[kept - 1] : NULL;
        if (!last || points[i].is_correlated || by_series_and_value(last, &points[i], (void *)curves)) {
            points[kept++] = points[i];
            continue;
        }
        last->copies++;
        last->point = size_min(last->point, points[i].point);
    }
    qsort_r(points, kept, sizeof *points, by_series_and_row, (void *)curves);
    self->repeated_rows += count - kept;
    self->count += kept;
}

bool residuals_open(Residuals *self, const Multistart *fit, Error *error)
{
    const Curves *curves = &fit->problem->curves;
    *self = (Residuals){.fit = fit};
    self->points = ALLOC(&self->pool, DistinctPoint, curves->fitted_count);
    TRY(pool_check(&self->pool, error));
    for (size_t i = 0, count = 0, block = 0; i < curves->fitted_count; i++) {
        block += block < curves->block_count &&
                 (int64_t)i >= curves->blocks[block].first + curves->blocks[block].count;
        if (isfinite(fit->sigmas[i]))
            self->points[self->count + count++] = (DistinctPoint){
                .point = i,
                .copies = 1,
                .is_correlated = block < curves->block_count && (int64_t)i >= curves->blocks[block].first,
                .noise = 1};
        if (i + 1 == curves->fitted_count || curves->curve[i + 1] != curves->curve[i]) {
            list_curve(self, count);
            count = 0;
        }
    }
    return true;
}

size_t residuals_curve_end(const Residuals *self, size_t i)
{
    const int64_t *curve = self->fit->problem->curves.curve, own = curve[self->points[i].point];
    while (i < self->count && curve[self->points[i].point] == own)
        i++;
    return i;
}

/* The modified Gram-Schmidt method, with each projection made twice against rounding. */
size_t residuals_orthonormalise(const Residuals *self, size_t first, size_t end, const double *weights,
                                double *columns)
{
    const size_t parameters = self->fit->least_squares.count, length = end - first;
    size_t rank = 0;
    for (size_t j = 0; j <= parameters; j++) {
        double *column = columns + rank * length;
        for (size_t i = 0; i < length; i++)
            column[i] = weights[i] * residuals_column(self, j, first + i);
        const double before = vector_dot(column, column, length);
        for (size_t k = 0; k < 2 * rank; k++)
            vector_add(column, -vector_dot(column, columns + k % rank * length, length),
                       columns + k % rank * length, length);
        const double after = vector_dot(column, column, length);
        if (j < parameters && after > DEPENDENT_FRACTION * DEPENDENT_FRACTION * before) {
            vector_scale(column, 1 / sqrt(after), length);
            rank++;
        }
    }
    return rank;
}

LongText point_label(const Multistart *fit, size_t point)
{
    const Curves *curves = &fit->problem->curves;
    const Entry *names = record_find(fit->record, "curves/name"),
                *terms = record_find(fit->record, "problem/observed/terms");
    const int64_t *lines = record_optional(fit->record, "curves/line", ENTRY_INTEGER, curves->count),
                  observed = curves->observed[point];
    const bool has_name = names && names->type == ENTRY_TEXT && entry_count(names) == curves->curve_count;
    const char *name = has_name ? entry_text(names, (size_t)curves->curve[point]) : "",
               *file = strrchr(name, '/') ? strrchr(name, '/') + 1 : name;
    LongText label;
    if (lines && lines[point])
        message_format(label.text, sizeof label.text, "%.80s:%lld", file, (long long)lines[point]);
    else if (observed >= 0 && terms && terms->type == ENTRY_TEXT && (size_t)observed < entry_count(terms))
        message_format(label.text, sizeof label.text, "%.80s", entry_text(terms, (size_t)observed));
    else
        snprintf(label.text, sizeof label.text, "point %zu", point + 1);
    return label;
}
