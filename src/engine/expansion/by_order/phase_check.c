#include "engine/expansion/by_order/phase_check.h"

#include <stdlib.h>

#include "base/vector.h"
#include "engine/expansion/evidence/mean_field.h"

/* While beta times the sum of the couplings at every site is below this, there is only one mean-field
 * state, and no check is needed. */
static const double SINGLE_PHASE_LIMIT = 1;

typedef struct {
    double field[AXES];
} ZeemanField;

/* The field muB B at a point, in the order X, Z, Y. It is 0 for an anisotropic powder, since the bound
 * without a field also holds for the powder average of ln Z. */
static ZeemanField zeeman_field_at(const PhaseCheck *check, size_t point)
{
    const double *axis = check->curves->axes[point], size = check->curves->zeeman[point];
    if (check->is_isotropic)
        return (ZeemanField){{0, size, 0}};
    return (ZeemanField){{size * axis[0], size * axis[2], size * axis[1]}};
}

static int compare_fields(const PhaseCheck *check, size_t one, size_t other)
{
    const ZeemanField a = zeeman_field_at(check, one), b = zeeman_field_at(check, other);
    for (int axis = 0; axis < AXES; axis++)
        if (a.field[axis] != b.field[axis])
            return a.field[axis] < b.field[axis] ? -1 : 1;
    return 0;
}

static int compare_fields_then_coldest_first(const void *one, const void *other, void *context)
{
    const PhaseCheck *check = context;
    const size_t a = *(const size_t *)one, b = *(const size_t *)other;
    const double *beta = check->curves->beta;
    const int order = compare_fields(check, a, b);
    return order ? order : beta[a] != beta[b] ? (beta[a] < beta[b]) - (beta[a] > beta[b]) : (a > b) - (a < b);
}

static double largest_coupling_sum(const PhaseCheck *check)
{
    const LinkOperators *operators = &check->constants->operators;
    double largest = 0;
    for (int32_t site = 0; site < operators->graph.sites; site++) {
        double sum = 0;
        FOR_LISTED (link, operators->graph.touching, site)
            FOR_OPERATORS (p, operators, *link)
                sum += fabs(lattice_constants_coefficient(check->constants, check->coefficients, p));
        largest = fmax(largest, sum);
    }
    return largest;
}

static bool find_mean_field_bound(const PhaseCheck *check, size_t point, double *bound, Error *error)
{
    SCOPED_POOL(scratch);
    const LinkOperators *operators = &check->constants->operators;
    const SpinSystem *whole = check->constants->whole;
    const double beta = check->curves->beta[point];
    const ZeemanField zeeman = zeeman_field_at(check, point);
    double *weights = ALLOC(&scratch, double, operators->count),
           *fields = ALLOC(&scratch, double, AXES *(size_t)operators->graph.sites);
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < operators->count; p++)
        weights[p] = -beta * lattice_constants_coefficient(check->constants, check->coefficients, p);
    for (int site = 0; site < operators->graph.sites; site++) {
        const SiteMoment *moment = &whole->moments[site];
        const double g = moment->factor < 0 ? moment->g : check->g_factors[moment->factor];
        vector_add(fields + AXES * (size_t)site, -beta * g * (problem_levels(&whole->problem, site) - 1) / 2,
                   zeeman.field, AXES);
    }
    return mean_field_bound(operators, weights, fields, bound, error);
}

/* Compares the partial sum for ln Z at one point with its mean-field bound. `has_converged` is false if
 * that sum has no finite truncation error. */
static bool check_point(const PhaseCheck *check, const double *multipliers, size_t point, bool *has_converged,
                        bool *is_wrong, Error *error)
{
    const size_t points = check->curves->count;
    const TruncationPoint of_log_z = {
        check->couplings, check->curves->beta[point], check->log_z + point, points, 1, false};
    double sum = 0, truncation = INFINITY, bound = 0;
    for (size_t c = 0; c < check->constants->classes_up_to[check->order]; c++)
        sum += multipliers[c] * check->log_z[c * points + point];
    TRY(!isfinite(sum) ||
        truncation_at_order(check->constants, check->loops, &of_log_z, check->order, &truncation, error));
    *has_converged = isfinite(truncation);
    TRY(!isfinite(sum) || find_mean_field_bound(check, point, &bound, error));
    *is_wrong = mean_field_disproves(bound, sum, *has_converged ? truncation : 0,
                                     check->constants->operators.graph.sites);
    return true;
}

/* For each field, points are checked from the coldest upwards. Once one is in the right phase, all warmer
 * ones are taken to be in it too. */
bool phase_check_run(const PhaseCheck *check, double *truncations, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = check->curves;
    const double coupling_sum = largest_coupling_sum(check);
    size_t *points = ALLOC(&scratch, size_t, curves->count), count = 0;
    double *multipliers = ALLOC(&scratch, double, check->constants->classes_up_to[check->order]);
    TRY(pool_check(&scratch, error));
    lattice_constants_multipliers(check->constants, check->order, multipliers);
    for (size_t point = 0; point < curves->count; point++)
        if (isfinite(truncations[point]) && curves->beta[point] * coupling_sum >= SINGLE_PHASE_LIMIT)
            points[count++] = point;
    PhaseCheck context = *check;
    qsort_r(points, count, sizeof *points, compare_fields_then_coldest_first, &context);
    bool warmer_are_right = false;
    for (size_t i = 0; i < count; i++) {
        bool has_converged, is_wrong;
        if (warmer_are_right && compare_fields(check, points[i - 1], points[i]) == 0)
            continue;
        TRY(check_point(check, multipliers, points[i], &has_converged, &is_wrong, error));
        truncations[points[i]] = is_wrong ? INFINITY : truncations[points[i]];
        warmer_are_right = has_converged && !is_wrong;
    }
    return true;
}
