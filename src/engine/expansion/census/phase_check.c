#include "engine/expansion/census/phase_check.h"

#include <stdlib.h>

#include "base/vector.h"
#include "engine/expansion/evidence/mean_field.h"

/* While beta times the sum of the couplings at every site is below this, there is only one mean-field
 * state, and no check is needed. */
static const double ONE_PHASE = 1;

typedef struct {
    double field[AXES];
} Zeeman;

/* The field muB B at a point, in the order X, Z, Y. It is 0 for an anisotropic powder, since the bound
 * without a field also holds for the powder average of ln Z. */
static Zeeman zeeman_of(const PhaseCheck *check, size_t point)
{
    const double *axis = check->curves->axes[point], size = check->curves->zeeman[point];
    if (check->is_isotropic)
        return (Zeeman){{0, size, 0}};
    return (Zeeman){{size * axis[0], size * axis[2], size * axis[1]}};
}

static int compare_fields(const PhaseCheck *check, size_t one, size_t other)
{
    const Zeeman a = zeeman_of(check, one), b = zeeman_of(check, other);
    for (int axis = 0; axis < AXES; axis++)
        if (a.field[axis] != b.field[axis])
            return a.field[axis] < b.field[axis] ? -1 : 1;
    return 0;
}

static int by_field_and_coldest_first(const void *one, const void *other, void *context)
{
    const PhaseCheck *check = context;
    const size_t a = *(const size_t *)one, b = *(const size_t *)other;
    const double *beta = check->curves->beta;
    const int order = compare_fields(check, a, b);
    return order ? order : beta[a] != beta[b] ? (beta[a] < beta[b]) - (beta[a] > beta[b]) : (a > b) - (a < b);
}

static double largest_coupling_sum(const PhaseCheck *check)
{
    const Pieces *pieces = &check->census->pieces;
    double largest = 0;
    for (int32_t site = 0; site < pieces->graph.sites; site++) {
        double sum = 0;
        FOR_LISTED (link, pieces->graph.touching, site)
            FOR_PIECES (p, pieces, *link)
                sum += fabs(census_piece_weight(check->census, check->coefficients, p));
        largest = fmax(largest, sum);
    }
    return largest;
}

static bool find_bound(const PhaseCheck *check, size_t point, double *bound, Error *error)
{
    SCOPED_POOL(scratch);
    const Pieces *pieces = &check->census->pieces;
    const Specimen *whole = check->census->whole;
    const double beta = check->curves->beta[point];
    const Zeeman zeeman = zeeman_of(check, point);
    double *weights = TAKE(&scratch, double, pieces->count),
           *fields = TAKE(&scratch, double, AXES *(size_t)pieces->graph.sites);
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < pieces->count; p++)
        weights[p] = -beta * census_piece_weight(check->census, check->coefficients, p);
    for (int site = 0; site < pieces->graph.sites; site++) {
        const SiteMoment *moment = &whole->moments[site];
        const double g = moment->factor < 0 ? moment->g : check->g_factors[moment->factor];
        vector_add(fields + AXES * (size_t)site, -beta * g * (problem_levels(&whole->problem, site) - 1) / 2,
                   zeeman.field, AXES);
    }
    return mean_field_bound(pieces, weights, fields, bound, error);
}

/* Compares the partial sum for ln Z at one point with its mean-field bound. `has_converged` is false if
 * that sum has no finite truncation error. */
static bool check_point(const PhaseCheck *check, const double *counts, size_t point, bool *has_converged,
                        bool *is_wrong, Error *error)
{
    const size_t points = check->curves->count;
    const TailPoint of_log_z = {
        check->strengths, check->curves->beta[point], check->log_z + point, points, 1, false};
    double sum = 0, truncation = INFINITY, bound = 0;
    for (size_t kind = 0; kind < check->census->kinds_by[check->order]; kind++)
        sum += counts[kind] * check->log_z[kind * points + point];
    TRY(!isfinite(sum) ||
        tail_estimate(check->census, check->loops, &of_log_z, check->order, &truncation, error));
    *has_converged = isfinite(truncation);
    TRY(!isfinite(sum) || find_bound(check, point, &bound, error));
    *is_wrong =
        mean_field_is_above(bound, sum, *has_converged ? truncation : 0, check->census->pieces.graph.sites);
    return true;
}

/* For each field, points are checked from the coldest upwards. Once one is in the right phase, all warmer
 * ones are taken to be in it too. */
bool phase_check_run(const PhaseCheck *check, double *truncations, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = check->curves;
    const double couplings = largest_coupling_sum(check);
    size_t *points = TAKE(&scratch, size_t, curves->count), count = 0;
    double *counts = TAKE(&scratch, double, check->census->kinds_by[check->order]);
    TRY(pool_check(&scratch, error));
    census_weights(check->census, check->order, counts);
    for (size_t point = 0; point < curves->count; point++)
        if (isfinite(truncations[point]) && curves->beta[point] * couplings >= ONE_PHASE)
            points[count++] = point;
    PhaseCheck context = *check;
    qsort_r(points, count, sizeof *points, by_field_and_coldest_first, &context);
    bool is_settled = false;
    for (size_t i = 0; i < count; i++) {
        bool has_converged, is_wrong;
        if (is_settled && compare_fields(check, points[i - 1], points[i]) == 0)
            continue;
        TRY(check_point(check, counts, points[i], &has_converged, &is_wrong, error));
        truncations[points[i]] = is_wrong ? INFINITY : truncations[points[i]];
        is_settled = has_converged && !is_wrong;
    }
    return true;
}
