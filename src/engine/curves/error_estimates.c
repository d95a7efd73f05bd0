#include "engine/curves/error_estimates.h"

#include "base/vector.h"
#include "engine/expansion/by_order/phase_check.h"
#include "model/curves/instrument.h"

/* The error of a powder average is estimated as
 * POWDER_ERROR_FACTOR * |value with finer quadrature nodes - value|. */
static const double POWDER_ERROR_FACTOR = 2;

/* What the readings of a pass add up to. */
typedef struct {
    /* [system * points + point]: a cluster's value, and its ln Z averaged over the field directions of a
     * powder. ln Z is NaN for a point that needs no spectrum. */
    double *system_values, *log_z;
    double *powder_changes; /* for each point, the change that the finer quadrature nodes make */
} ReadingTotals;

static bool total_readings(const SummedPass *pass, ReadingTotals *totals, Pool *pool, Error *error)
{
    const SpectrumList *list = pass->sums->list;
    const size_t points = pass->curves->count, count = list->system_count * points;
    double *weights = ALLOC(pool, double, count), *numbers = ALLOC(pool, double, pass->sums->sum_length);
    *totals =
        (ReadingTotals){ALLOC(pool, double, count), ALLOC(pool, double, count), ALLOC(pool, double, points)};
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < list->thermal_count; i++) {
        const Reading *reading = &list->readings[i];
        const size_t index = reading->key.system * points + reading->point;
        if (!pass->is_computed[reading->point])
            continue;
        boltzmann_sums_read(pass->sums, i, numbers);
        const double value = reading->weight * numbers[0];
        if (!reading->is_reference)
            totals->powder_changes[reading->point] +=
                (reading->key.is_finer ? 1 : -1) * list->weights[reading->key.system] * value;
        if (reading->key.is_finer)
            continue;
        totals->system_values[index] += value;
        totals->log_z[index] +=
            reading->is_reference ? 0 : fabs(reading->weight) * boltzmann_sums_log_z(pass->sums, i);
        weights[index] += reading->is_reference ? 0 : fabs(reading->weight);
    }
    for (size_t index = 0; index < count; index++)
        totals->log_z[index] = weights[index] > 0 ? totals->log_z[index] / weights[index] : NAN;
    return true;
}

/* The typical magnitude, per site, of the quantity at a point, such as the Curie susceptibility for chi. It
 * is roughly the change in the quantity when ln Z changes by 1, and serves to estimate the expansion's
 * truncation error. */
static double typical_magnitude(const SummedPass *pass, size_t point)
{
    const Problem *problem = pass->engine->problem;
    const Curves *curves = pass->curves;
    const ThermalFunction function = curves_function(curves, point);
    const double curie = instrument_curie_constant(problem, pass->rows, curves->axes[point]) / problem->sites;
    if (function == THERMAL_AVERAGE)
        return term_bound(&problem->observed, (size_t)curves->observed[point]) / problem->sites;
    if (function == THERMAL_MOMENT)
        return fmin(sqrt(curie), curie * fabs(curves->beta[point] * curves->zeeman[point]));
    return function == THERMAL_SUSCEPTIBILITY ? curie * curves->beta[point] : 1;
}

/* Estimates the expansion's truncation error at each point. */
static bool estimate_order_errors(const SummedPass *pass, const ReadingTotals *totals, double *errors,
                                  Error *error)
{
    SCOPED_POOL(scratch);
    const CurveEngine *self = pass->engine->state;
    const Curves *curves = pass->curves;
    const int order = self->request.resolution.order;
    if (!pass->engine->type->is_expansion || !lattice_constants_next_order(&self->clusters, order))
        return true;
    double *coefficients = ALLOC(&scratch, double, 1 + curves->coupling_count),
           *couplings = ALLOC(&scratch, double, self->clusters.operators.graph.link_count);
    TRY(pool_check(&scratch, error));
    coefficients[0] = 1;
    vector_copy(coefficients + 1, pass->parameters, curves->coupling_count);
    truncation_find_couplings(&self->clusters, coefficients, couplings);
    const TruncatedExpansion expansion = {&self->clusters, &self->bond_loops, order, couplings};
    for (size_t i = 0; i < curves->count; i++) {
        const ThermalFunction function = curves_function(curves, i);
        const bool is_positive = function == THERMAL_HEAT_CAPACITY || function == THERMAL_ENTROPY ||
                                 (function == THERMAL_SUSCEPTIBILITY && curves->zeeman[i] == 0);
        const TruncationPoint point = {curves->beta[i], totals->system_values + i, curves->count,
                                       typical_magnitude(pass, i), is_positive};
        double sum;
        TRY(!pass->is_computed[i] || truncation_at_order(&expansion, &point, &sum, &errors[i], error));
    }
    const double *g_factors = pass->parameters + curves->coupling_count;
    PhaseCheck check = {expansion,    curves,    self->rotations.is_isotropic,
                        coefficients, g_factors, totals->log_z};
    return phase_check_run(&check, errors, error);
}

/* Estimates a further error of the powder average. With a strong easy axis, the moment reverses within a thin
 * band of field directions about the equator, and this band may lie between the equator and the nearest
 * quadrature node. The result is what the band could add to the point. It falls exponentially once the band's
 * width in cos(theta) exceeds the smallest cos(theta) among the finer nodes. */
static double equatorial_band_error(const SummedPass *pass, size_t point)
{
    const Problem *problem = pass->engine->problem;
    const Curves *curves = pass->curves;
    const Resolution resolution = ((const CurveEngine *)pass->engine->state)->request.resolution;
    const double aligned_sites = resolution.order ? fmin(resolution.order, problem->sites) : problem->sites,
                 moment = aligned_sites * instrument_largest_moment(problem, pass->rows) / problem->sites,
                 band_width = 1 / fabs(curves->beta[point] * curves->zeeman[point] * moment),
                 lowest_node = 1.45 / pow(powder_finer_nodes(resolution.nodes), 2);
    const ThermalFunction function = curves_function(curves, point);
    const double size = function != THERMAL_SUSCEPTIBILITY && function != THERMAL_MOMENT
                            ? 2 * band_width
                            : moment * band_width * band_width /
                                  (function == THERMAL_MOMENT ? 1 : fabs(curves->zeeman[point]));
    return band_width < 10 * lowest_node
               ? problem->sites / aligned_sites * size * exp(-2 * band_width / lowest_node)
               : 0;
}

bool estimate_errors(const SummedPass *pass, double *order_errors, double *powder_errors, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = pass->curves;
    const SpectrumList *list = pass->sums->list;
    ReadingTotals totals;
    double *of_order = ALLOC(&scratch, double, curves->count);
    TRY(total_readings(pass, &totals, &scratch, error) &&
        estimate_order_errors(pass, &totals, of_order, error));
    for (size_t point = 0; point < curves->count; point++) {
        if (!pass->is_computed[point])
            continue;
        order_errors[point] = of_order[point];
        if (point_needs_quadrature(list->curves, list->rotations, point))
            powder_errors[point] =
                POWDER_ERROR_FACTOR * fabs(totals.powder_changes[point]) + equatorial_band_error(pass, point);
    }
    return true;
}
