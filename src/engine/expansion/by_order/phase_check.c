#include "engine/expansion/by_order/phase_check.h"

#include <stdlib.h>

#include "base/vector.h"
#include "engine/expansion/evidence/mean_field.h"

/* While beta * (sum of |couplings| at a site) is below this at every site, there is only one mean-field
 * state, so the expansion cannot converge to a wrong phase. */
static const double SINGLE_PHASE_LIMIT = 1;

/* A magnetic field as the energy muB B. */
typedef struct {
    double field[AXES];
} ZeemanField;

/* The magnetic field at one point of the curves. It is returned as 0 for an anisotropic powder, since the
 * lower bound on ln Z without a field also holds for the powder average of ln Z. */
static ZeemanField zeeman_field_at(const PhaseCheck *check, size_t point)
{
    const double *axis = check->curves->axes[point], size = check->curves->zeeman[point];
    if (check->is_isotropic)
        return (ZeemanField){{0, 0, size}};
    return (ZeemanField){{size * axis[0], size * axis[1], size * axis[2]}};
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

/* Adds up the |couplings| between each site and all others, and returns the largest of these sums. */
static double largest_coupling_sum(const PhaseCheck *check)
{
    const LinkOperators *operators = &check->expansion.constants->operators;
    double largest = 0;
    for (int32_t site = 0; site < operators->graph.sites; site++) {
        double sum = 0;
        FOR_LISTED (link, operators->graph.touching, site)
            FOR_OPERATORS (p, operators, *link)
                sum +=
                    fabs(lattice_constants_coefficient(check->expansion.constants, check->coefficients, p));
        largest = fmax(largest, sum);
    }
    return largest;
}

/* Finds the mean-field lower bound on ln Z at the temperature and magnetic field of one point of the
 * curves. */
static bool find_mean_field_bound(const PhaseCheck *check, size_t point, double *bound, Error *error)
{
    SCOPED_POOL(scratch);
    const LinkOperators *operators = &check->expansion.constants->operators;
    const SpinSystem *whole = check->expansion.constants->whole;
    const double beta = check->curves->beta[point];
    const ZeemanField zeeman = zeeman_field_at(check, point);
    double *weights = ALLOC(&scratch, double, operators->count),
           *fields = ALLOC(&scratch, double, AXES *(size_t)operators->graph.sites);
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < operators->count; p++)
        weights[p] =
            -beta * lattice_constants_coefficient(check->expansion.constants, check->coefficients, p);
    static const int spin_axes[AXES] = {0, 2, 1}; /* the mean field has its components in the order x, z, y */
    for (int site = 0; site < operators->graph.sites; site++)
        for (int b = 0; b < AXES; b++)
            for (int a = 0; a < AXES; a++)
                fields[AXES * site + b] -=
                    beta * zeeman.field[a] * (problem_levels(&whole->problem, site) - 1) / 2 *
                    site_g(&whole->moments[site], g_component(a, spin_axes[b]), check->g_factors);
    return mean_field_bound(operators, weights, fields, bound, error);
}

/* Compares the partial sum for ln Z with its mean-field bound. For each field, points are checked from the
 * coldest upwards. Once one is in the right phase, all warmer ones are taken to be in it too. */
bool phase_check_run(PhaseCheck *check, double *truncations, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = check->curves;
    const int sites = check->expansion.constants->operators.graph.sites;
    const double coupling_sum = largest_coupling_sum(check);
    size_t *points = ALLOC(&scratch, size_t, curves->count), count = 0;
    TRY(pool_check(&scratch, error));
    for (size_t point = 0; point < curves->count; point++)
        if (isfinite(truncations[point]) && curves->beta[point] * coupling_sum >= SINGLE_PHASE_LIMIT)
            points[count++] = point;
    qsort_r(points, count, sizeof *points, compare_fields_then_coldest_first, check);
    bool warmer_are_right = false;
    for (size_t i = 0; i < count; i++) {
        const size_t point = points[i];
        if (warmer_are_right && compare_fields(check, points[i - 1], point) == 0)
            continue;
        const TruncationPoint of_log_z = {curves->beta[point], check->log_z + point, curves->count, 1, false};
        double log_z, truncation, bound = 0;
        TRY(truncation_at_order(&check->expansion, &of_log_z, &log_z, &truncation, error) &&
            (!isfinite(log_z) || find_mean_field_bound(check, point, &bound, error)));
        const bool has_converged = isfinite(log_z) && isfinite(truncation),
                   is_wrong = mean_field_disproves(bound, log_z, has_converged ? truncation : 0, sites);
        truncations[point] = is_wrong ? INFINITY : truncations[point];
        warmer_are_right = has_converged && !is_wrong;
    }
    return true;
}
