#include "stats/bars/hessian_samples.h"

#include <math.h>

#include "engine/sampling.h"

/* In core-seconds: an exact Hessian may always cost the first, and a sampled one the second. */
static const double SMALL_WORK = 1, AFFORDABLE_WORK = 120;

/* Finite differences need the averages to the last digit, which costs this many times an evaluation of the
 * fit. */
static const double PRECISE_FACTOR = 2;

/* Noise in the Hessian widens the error bars by a share of about terms / (vectors * dimension), so the
 * denominator should be this many times the terms. */
static const double STATES_PER_TERM = 90;

/* The noise also scatters the error bars, by about 1 / sqrt(vectors * exp(entropy)), so that product
 * should reach this. */
static const double THERMAL_STATES = 2e4;
enum { USUAL_SAMPLES = 32, COLD_SAMPLES = 64, FEWEST_SAMPLES = 2 };

/* A state is cold if exp(entropy) is below this. Its error bars then converge faster than 1 /
 * sqrt(vectors), since more of its populated levels are treated exactly. */
static const double COLD_STATES = 100;

/* The error bars of a cold state err together, which makes their typical error less certain, so its goal
 * is stricter. */
static const BarAccuracy WARM_GOAL = {.typical = 0.026, .worst = 0.04},
                         COLD_GOAL = {.typical = 0.015, .worst = 0.04};

static bool is_cold(const Search *search)
{
    return search->progress->entropy < log(COLD_STATES);
}

static double fit_work(const Search *search, const Engine *engine, size_t trace_samples)
{
    return sampling_work(engine, trace_samples) * (double)search->progress->evaluations;
}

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

static double sample_work(const Search *search, const Engine *engine)
{
    return engine->hessian.a_sample * (1 + (double)search->problem->observed.count / (double)search->count);
}

static size_t samples_or_exact(const Search *search, const Engine *engine, double samples)
{
    samples = fmin(8 * ceil(samples / 8), fmax(engine->hessian.order, FEWEST_SAMPLES));
    return exact_work(search, engine) <= 2 * samples * sample_work(search, engine) ? 0 : (size_t)samples;
}

size_t hessian_samples_first(const Search *search, const Engine *engine, size_t trace_samples)
{
    const double fit = fit_work(search, engine, trace_samples);
    if (!engine->hessian.a_sample || exact_work(search, engine) <= fmax(SMALL_WORK, fit))
        return 0;
    const double usual = fmin(USUAL_SAMPLES, THERMAL_STATES / exp(search->progress->entropy)),
                 samples = is_cold(search)
                               ? COLD_SAMPLES
                               : fmax(usual, STATES_PER_TERM * (double)search->count / engine->hessian.order),
                 affordable = fmin(samples, fmax(SMALL_WORK, fit) / sample_work(search, engine));
    /* With a stochastic trace the vectors may be so long that rounding up to a multiple of 8 is too
     * costly. */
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
