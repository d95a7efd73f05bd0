/* Chooses how many random vectors sample the Hessian for the error bars. "Work" is the estimated cost in
 * core-seconds. */
#include "stats/bars/hessian_samples.h"

#include <math.h>

#include "engine/sampling.h"

/* An exact Hessian is always chosen if it costs at most this many core-seconds. */
static const double SMALL_WORK = 1;
/* A sampled Hessian may cost this many core-seconds, or three times the fit if that is more. */
static const double AFFORDABLE_WORK = 120;

/* Finite differences need the averages to full precision. Such an evaluation costs PRECISE_FACTOR times an
 * ordinary evaluation of the fit. */
static const double PRECISE_FACTOR = 2;

/* Noise in the Hessian biases the error bars upwards, by a fraction of about terms / (vectors * dimension of
 * the largest symmetry sector). So the aim is vectors * dimension >= STATES_PER_TERM * terms. */
static const double STATES_PER_TERM = 90;

/* Noise in the Hessian gives the error bars a random relative error of about 1 / sqrt(vectors *
 * exp(entropy)). So it is enough that vectors * exp(entropy) >= THERMAL_STATES. */
static const double THERMAL_STATES = 2e4;
enum {
    /* The number of random vectors to try first. STATES_PER_TERM may raise it, and THERMAL_STATES lower
     * it. */
    USUAL_SAMPLES = 32,
    COLD_SAMPLES = 64, /* the number of random vectors to try first in a cold state (COLD_STATES) */
    FEWEST_SAMPLES = 2,
};

/* A state is cold if exp(entropy) is below this. Its error bars then converge faster than 1 /
 * sqrt(vectors), since more of its populated levels are treated exactly. */
static const double COLD_STATES = 100;

/* The accuracy that the error bars should reach. In a cold state their errors are strongly correlated, which
 * makes the estimate of the typical error less certain, so that goal is stricter. */
static const BarAccuracy WARM_GOAL = {.typical = 0.026, .worst = 0.04},
                         COLD_GOAL = {.typical = 0.015, .worst = 0.04};

static bool is_cold(const Search *search)
{
    return search->progress->entropy < log(COLD_STATES);
}

/* The work that the fit has taken: the work of one evaluation, times their number. */
static double fit_work(const Search *search, const Engine *engine, size_t trace_samples)
{
    return sampling_work(engine, trace_samples) * (double)search->progress->evaluations;
}

/* The work for the exact Hessian, from the engine or by finite differences. */
static double exact_work(const Search *search, const Engine *engine)
{
    double active = 1;
    for (size_t j = 0; j < search->count; j++)
        active += search_is_active(search, j);
    return engine->type->is_sampled
               ? INFINITY
               : fmin(PRECISE_FACTOR * active * engine->work,
                      search->problem->observed.count ? INFINITY : engine->work + engine->hessian.exact);
}

/* The work for one random vector of a sampled Hessian. */
static double sample_work(const Search *search, const Engine *engine)
{
    return engine->hessian.per_sample * (1 + (double)search->problem->observed.count / (double)search->count);
}

/* Rounds `samples` up to a multiple of 8, but not beyond the dimension of the largest sector. Returns that
 * number, or 0 for the exact Hessian if it costs at most twice as much. */
static size_t samples_or_exact(const Search *search, const Engine *engine, double samples)
{
    samples = fmin(8 * ceil(samples / 8), fmax(engine->hessian.order, FEWEST_SAMPLES));
    return exact_work(search, engine) <= 2 * samples * sample_work(search, engine) ? 0 : (size_t)samples;
}

size_t hessian_samples_first(const Search *search, const Engine *engine, size_t trace_samples)
{
    const double fit = fit_work(search, engine, trace_samples);
    if (!engine->hessian.per_sample || exact_work(search, engine) <= fmax(SMALL_WORK, fit))
        return 0;
    const double usual = fmin(USUAL_SAMPLES, THERMAL_STATES / exp(search->progress->entropy)),
                 samples = is_cold(search)
                               ? COLD_SAMPLES
                               : fmax(usual, STATES_PER_TERM * (double)search->count / engine->hessian.order),
                 affordable = fmin(samples, fmax(SMALL_WORK, fit) / sample_work(search, engine));
    /* If the engine estimates its traces from random vectors, each vector may cost so much that rounding
     * their number up to a multiple of 8 is too expensive. */
    return trace_samples && sample_work(search, engine) > SMALL_WORK / 8
               ? 2 * (size_t)ceil(affordable / 2)
               : samples_or_exact(search, engine, samples);
}

size_t hessian_samples_next(const Search *search, const Engine *engine, size_t trace_samples, size_t samples,
                            BarAccuracy accuracy)
{
    const BarAccuracy goal = is_cold(search) ? COLD_GOAL : WARM_GOAL;
    const double excess = fmax(accuracy.typical / goal.typical, accuracy.worst / goal.worst),
                 most = fmax(AFFORDABLE_WORK, 3 * fit_work(search, engine, trace_samples)) /
                        sample_work(search, engine);
    if (excess <= 1 || (double)samples >= fmin(engine->hessian.order, most / 2))
        return samples;
    return samples_or_exact(
        search, engine,
        fmin((double)samples * fmin(fmax(1.5, 1.2 * pow(excess, is_cold(search) ? 0.7 : 2)), 8), most));
}
