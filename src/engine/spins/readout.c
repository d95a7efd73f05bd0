#include "engine/spins/readout.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The series' error, as a share of its bound. It is all the noise of a term that commutes with the rest. */
static const double USUAL_SHARE = 0.1;

double readout_accuracy(const ThermalSums *sums)
{
    return 2 * sqrt(sums->moments[SQUARED_DEFECT] / sums->words[0]) + sums->rounding_error + 1e-15;
}

static double *values_of(const WordTerms *in_words, const ThermalSums *sums, Pool *pool)
{
    double *values = in_words ? TAKE(pool, double, in_words->count) : NULL;
    if (values)
        word_terms_values(in_words, sums->words, values);
    return values;
}

/* The values are ratios of two sums over the samples; the jackknife gives their errors. */
static bool read_noise(const Readout *readout, const ThermalSums *sums, Pool *pool, Averages *averages,
                       Error *error)
{
    const size_t count = readout->sampled->count, samples = readout->samples;
    const double *means = readout->sampled == readout->observed ? averages->observed : averages->values;
    double *noise = TAKE(pool, double, count), *deviations = TAKE(pool, double, count *samples);
    double *covariance = readout->wants_noise_covariance ? TAKE(pool, double, count *count) : NULL;
    TRY(pool_check(pool, error));
    const double factor = (double)(samples - 1) / (double)samples;
    for (size_t j = 0; j < count; j++) {
        double *row = deviations + j * samples;
        for (size_t s = 0; s < samples; s++) {
            const double *sample = sums->samples + s * (count + 1);
            row[s] = (sample[j + 1] - means[j] * sample[0]) / fmax(1 - sample[0], 1e-9);
        }
        const size_t *start = readout->sampled->start + j;
        noise[j] = hypot(sqrt(factor * vector_dot(row, row, samples)),
                         USUAL_SHARE * averages->accuracy *
                             vector_absolute_sum(readout->sampled->weight + start[0], start[1] - start[0]));
    }
    if (covariance)
        small_add_gram(covariance, factor, deviations, count, samples);
    for (size_t j = 0; covariance && j < count; j++)
        covariance[j * count + j] = noise[j] * noise[j];
    *(readout->sampled == readout->observed ? &averages->observed_noise : &averages->noise) = noise;
    averages->noise_covariance = covariance;
    return true;
}

static bool read_curvature(const Readout *readout, ThermalSums *sums, Pool *pool, Averages *averages,
                           Error *error)
{
    const size_t count = readout->problem->count;
    double *curvature = sums->hessian, *commutator = NULL;
    averages->curvature_kind = curvature ? (sums->is_hessian_sampled ? CURVATURE_SAMPLED : CURVATURE_EXACT)
                               : readout->correlators ? readout->correlators->kind
                                                      : CURVATURE_NONE;
    if (averages->curvature_kind == CURVATURE_NONE)
        return true;
    if (!curvature) {
        curvature = TAKE(pool, double, count *count);
        commutator =
            averages->curvature_kind == CURVATURE_COMMUTATOR ? TAKE(pool, double, count *count) : NULL;
        TRY(pool_check(pool, error));
        correlators_evaluate(readout->correlators, count, readout->weights, sums->words, curvature,
                             commutator);
    }
    if (problem_is_normalized(readout->problem))
        small_add_outer(curvature, -1, readout->hessian_is_of_words ? sums->words + 1 : averages->values,
                        count);
    averages->curvature = curvature;
    averages->commutator = commutator;
    return true;
}

static bool read_parts(const Readout *readout, const ThermalSums *sums, Pool *pool, Averages *averages,
                       Error *error)
{
    double *plus = values_of(readout->absolutes, sums, pool),
           *minus = values_of(readout->absolutes, sums, pool);
    TRY(pool_check(pool, error));
    for (size_t j = 0; j < readout->problem->count; j++) {
        plus[j] = fmax(0, (plus[j] + averages->values[j]) / 2);
        minus[j] = fmax(0, (minus[j] - averages->values[j]) / 2);
    }
    averages->plus = plus;
    averages->minus = minus;
    return true;
}

bool readout_averages(const Readout *readout, ThermalSums *sums, Pool *pool, Averages *averages, Error *error)
{
    const Problem *problem = readout->problem;
    const double sum = sums->words[0], accuracy = readout_accuracy(sums);
    const double top = sums->shift + readout->identity_weight, log_states = log(sum) + readout->idle_entropy;
    const double depth = sums->moments[FIRST_MOMENT] / sum;
    *averages = (Averages){.potential = top + log_states,
                           .accuracy = accuracy,
                           .support = NAN,
                           .entropy = fmax(0, log_states - (sums->keeps_top_only ? 0 : depth)),
                           .mean = top + depth,
                           .variance = fmax(0, sums->moments[SECOND_MOMENT] / sum - depth * depth)};
    double trace = 1;
    if (!problem_is_normalized(problem)) {
        trace = averages->potential = exp(averages->potential - problem->sites * M_LN2);
        averages->accuracy *= trace;
    } else if (!readout->sampled) {
        /* No level of lambda . F exceeds the top of K by more than the prior's norm. */
        averages->support = top + log(sum) + accuracy + problem_prior_ceiling(problem);
    }
    for (size_t i = 0; i < sums->size; i++)
        sums->all[i] = sums->all[i] / sum * trace;
    averages->values = values_of(readout->terms, sums, pool);
    averages->observed = values_of(readout->observed, sums, pool);
    return pool_check(pool, error) && read_curvature(readout, sums, pool, averages, error) &&
           (!readout->absolutes || read_parts(readout, sums, pool, averages, error)) &&
           (!sums->samples || read_noise(readout, sums, pool, averages, error));
}
