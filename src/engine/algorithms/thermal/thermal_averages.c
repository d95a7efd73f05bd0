#include "engine/algorithms/thermal/thermal_averages.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The usual truncation error of a Chebyshev series, as a fraction of the bound on that error. This error is
 * added in quadrature to the standard errors. Otherwise a term that commutes with all others might get a
 * standard error of zero, since its average may be the same in every random vector. */
static const double USUAL_ERROR_FRACTION = 0.1;

double thermal_averages_accuracy(const ThermalSums *sums)
{
    return 2 * sqrt(sums->moments[SQUARED_ERROR] / sums->operators[0]) + sums->rounding_error + 1e-15;
}

/* Returns the average of each operator in `expansions`, which writes it as a weighted sum of the measured
 * basic operators. Returns NULL if `expansions` is NULL or there is no memory. */
static double *expanded_values(const Trace *trace, const OperatorExpansions *expansions)
{
    double *values = expansions ? ALLOC(trace->pool, double, expansions->count) : NULL;
    if (values)
        expansions_values(expansions, trace->sums->operators, values);
    return values;
}

/* Sets the standard errors of the averages of trace->sampled, and with WANT_NOISE their covariance. Each
 * average is a ratio of two sums over the random vectors, so the jackknife is used. */
static bool set_standard_errors(const Trace *trace, Averages *averages, Error *error)
{
    const size_t count = trace->sampled->count, samples = trace->plan->samples;
    const double *means = trace->sampled == trace->observed ? averages->observed : averages->values;
    double *noise = ALLOC(trace->pool, double, count),
           *deviations = ALLOC(trace->pool, double, count *samples);
    double *covariance = trace->request.wants & WANT_NOISE ? ALLOC(trace->pool, double, count *count) : NULL;
    TRY(pool_check(trace->pool, error));
    const double factor = (double)(samples - 1) / (double)samples;
    for (size_t j = 0; j < count; j++) {
        double *row = deviations + j * samples;
        for (size_t s = 0; s < samples; s++) {
            const double *sample = trace->sums->samples + s * (count + 1);
            row[s] = (sample[j + 1] - means[j] * sample[0]) / fmax(1 - sample[0], 1e-9);
        }
        const size_t *start = trace->sampled->start + j;
        noise[j] = hypot(sqrt(factor * vector_dot(row, row, samples)),
                         USUAL_ERROR_FRACTION * averages->accuracy *
                             vector_absolute_sum(trace->sampled->weight + start[0], start[1] - start[0]));
    }
    if (covariance)
        small_add_gram(covariance, factor, deviations, count, samples);
    for (size_t j = 0; covariance && j < count; j++)
        covariance[j * count + j] = noise[j] * noise[j];
    *(trace->sampled == trace->observed ? &averages->observed_noise : &averages->noise) = noise;
    averages->noise_covariance = covariance;
    return true;
}

/* Sets the Hessian of ln Z, either from the sums over eigenvectors or from the measured products of terms
 * (trace->correlators), which may only approximate it. With neither, there is no Hessian. */
static bool set_curvature(const Trace *trace, Averages *averages, Error *error)
{
    const size_t count = trace->problem->count;
    const ThermalSums *sums = trace->sums;
    double *curvature = sums->hessian, *commutator = NULL;
    averages->curvature_kind = curvature ? (sums->is_hessian_sampled ? CURVATURE_SAMPLED : CURVATURE_EXACT)
                               : trace->correlators ? trace->correlators->kind
                                                    : CURVATURE_NONE;
    if (averages->curvature_kind == CURVATURE_NONE)
        return true;
    if (!curvature) {
        curvature = ALLOC(trace->pool, double, count *count);
        if (averages->curvature_kind == CURVATURE_COMMUTATOR)
            commutator = ALLOC(trace->pool, double, count *count);
        TRY(pool_check(trace->pool, error));
        correlators_evaluate(trace->correlators, count, trace->weights, sums->operators, curvature,
                             commutator);
    }
    if (problem_is_normalized(trace->problem))
        small_add_outer(curvature, -1,
                        trace->hessian_omits_constants ? sums->operators + 1 : averages->values, count);
    averages->curvature = curvature;
    averages->commutator = commutator;
    return true;
}

/* Sets the averages of each term's positive part (|F| + F) / 2 and negative part (|F| - F) / 2. */
static bool set_signed_parts(const Trace *trace, Averages *averages, Error *error)
{
    double *plus = expanded_values(trace, trace->absolutes),
           *minus = expanded_values(trace, trace->absolutes);
    TRY(pool_check(trace->pool, error));
    for (size_t j = 0; j < trace->problem->count; j++) {
        plus[j] = fmax(0, (plus[j] + averages->values[j]) / 2);
        minus[j] = fmax(0, (minus[j] - averages->values[j]) / 2);
    }
    averages->plus = plus;
    averages->minus = minus;
    return true;
}

/* Normalises the sums in place, and fills in all of `averages` from them. */
static bool set_averages(const Trace *trace, Averages *averages, Error *error)
{
    const ThermalSums *sums = trace->sums;
    const Problem *problem = trace->problem;
    const double sum = sums->operators[0], accuracy = thermal_averages_accuracy(sums);
    const double top = sums->shift + trace->identity_weight, log_states = log(sum) + trace->idle_entropy;
    const double mean_below_top = sums->moments[FIRST_MOMENT] / sum;
    *averages =
        (Averages){.potential = top + log_states,
                   .accuracy = accuracy,
                   .support = NAN,
                   .entropy = fmax(0, log_states - (sums->keeps_top_only ? 0 : mean_below_top)),
                   .mean = top + mean_below_top,
                   .variance = fmax(0, sums->moments[SECOND_MOMENT] / sum - mean_below_top * mean_below_top)};
    double state_trace = 1;
    if (!problem_is_normalized(problem)) {
        state_trace = averages->potential = exp(averages->potential - problem->sites * M_LN2);
        averages->accuracy *= state_trace;
    } else if (!trace->sampled) {
        /* `support` is an upper bound on the highest eigenvalue of lambda . F = K + beta prior, where the
         * prior is the known part of the Hamiltonian. K's highest eigenvalue is at most ln tr exp K, and
         * problem_prior_ceiling bounds what beta prior adds to it. */
        averages->support = top + log(sum) + accuracy + problem_prior_ceiling(problem);
    }
    for (size_t i = 0; i < sums->size; i++)
        sums->all[i] = sums->all[i] / sum * state_trace;
    averages->values = expanded_values(trace, trace->terms);
    averages->observed = expanded_values(trace, trace->observed);
    return pool_check(trace->pool, error) && set_curvature(trace, averages, error) &&
           (!trace->absolutes || set_signed_parts(trace, averages, error)) &&
           (!sums->samples || set_standard_errors(trace, averages, error));
}

bool thermal_averages_read(const Trace *trace, Averages *averages, Error *error)
{
    return comm_agree(trace->comm, !comm_is_root(trace->comm) || set_averages(trace, averages, error), error);
}
