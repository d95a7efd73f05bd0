#include "engine/readout.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The series' error, as a share of its bound. It is all the noise of a term that commutes with the rest. */
static const double USUAL_SHARE = 0.1;

double readout_accuracy(const Tally *tally)
{
    return 2 * sqrt(tally->moments[SQUARED_DEFECT] / tally->words[0]) + tally->blur + 1e-15;
}

static double *values_of(const Expansion *expansion, const Tally *tally, Pool *pool)
{
    double *values = expansion ? TAKE(pool, double, expansion->count) : NULL;
    if (values)
        expansion_values(expansion, tally->words, values);
    return values;
}

/* The values are ratios of two sums over the samples; the jackknife gives their errors. */
static bool read_noise(const Readout *readout, const Tally *tally, Pool *pool, Averages *averages,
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
            const double *sample = tally->samples + s * (count + 1);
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

static bool read_curvature(const Readout *readout, Tally *tally, Pool *pool, Averages *averages, Error *error)
{
    const size_t count = readout->problem->count;
    double *curvature = tally->hessian, *commutator = NULL;
    averages->curvature_kind = curvature              ? CURVATURE_EXACT
                               : readout->correlators ? readout->correlators->kind
                                                      : CURVATURE_NONE;
    if (averages->curvature_kind == CURVATURE_NONE)
        return true;
    if (!curvature) {
        curvature = TAKE(pool, double, count *count);
        commutator =
            averages->curvature_kind == CURVATURE_COMMUTATOR ? TAKE(pool, double, count *count) : NULL;
        TRY(pool_check(pool, error));
        correlators_evaluate(readout->correlators, count, readout->weights, tally->words, curvature,
                             commutator);
    }
    if (problem_is_normalized(readout->problem))
        small_add_outer(curvature, -1, averages->values, count);
    averages->curvature = curvature;
    averages->commutator = commutator;
    return true;
}

static bool read_parts(const Readout *readout, const Tally *tally, Pool *pool, Averages *averages,
                       Error *error)
{
    double *plus = values_of(readout->absolutes, tally, pool),
           *minus = values_of(readout->absolutes, tally, pool);
    TRY(pool_check(pool, error));
    for (size_t j = 0; j < readout->problem->count; j++) {
        plus[j] = fmax(0, (plus[j] + averages->values[j]) / 2);
        minus[j] = fmax(0, (minus[j] - averages->values[j]) / 2);
    }
    averages->plus = plus;
    averages->minus = minus;
    return true;
}

bool readout_averages(const Readout *readout, Tally *tally, Pool *pool, Averages *averages, Error *error)
{
    const Problem *problem = readout->problem;
    const double sum = tally->words[0], accuracy = readout_accuracy(tally);
    const double top = tally->shift + readout->identity_weight,
                 log_states = log(sum) + readout->idle_bits * M_LN2;
    const double depth = tally->moments[FIRST_MOMENT] / sum;
    *averages = (Averages){.potential = top + log_states,
                           .accuracy = accuracy,
                           .support = NAN,
                           .entropy = fmax(0, log_states - depth),
                           .mean = top + depth,
                           .variance = fmax(0, tally->moments[SECOND_MOMENT] / sum - depth * depth)};
    double trace = 1;
    if (!problem_is_normalized(problem)) {
        trace = averages->potential = exp(averages->potential - problem->sites * M_LN2);
        averages->accuracy *= trace;
    } else if (!readout->sampled) {
        /* No level of lambda . F exceeds the top of K by more than the prior's norm. */
        const TermList *prior = &problem->prior;
        averages->support =
            top + log(sum) + accuracy +
            (prior->count ? problem->beta * (term_bound(prior, 0) + term_identity(prior, 0)) : 0);
    }
    for (size_t i = 0; i < tally->size; i++)
        tally->all[i] = tally->all[i] / sum * trace;
    averages->values = values_of(&readout->algebra->terms, tally, pool);
    averages->observed = values_of(readout->observed, tally, pool);
    return pool_check(pool, error) && read_curvature(readout, tally, pool, averages, error) &&
           (!readout->absolutes || read_parts(readout, tally, pool, averages, error)) &&
           (!tally->samples || read_noise(readout, tally, pool, averages, error));
}
