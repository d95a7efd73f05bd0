/* Chooses between the exact Hessian for the error bars and one that is sampled with random vectors, and
 * how many vectors to take. */
#ifndef QIS_STATS_BARS_HESSIAN_SAMPLES_H
#define QIS_STATS_BARS_HESSIAN_SAMPLES_H

#include "engine/engine.h"
#include "method/search.h"

/* The relative standard errors of the error bars themselves, due to a sampled Hessian. `typical` is their
 * root mean square over the couplings, and `worst` is the largest. */
typedef struct {
    double typical, worst;
} BarAccuracy;

/* Returns the number of random vectors to try first, or 0 for the exact Hessian. `trace_samples` is the
 * number of random vectors with which the engine estimates its thermal traces, or 0 if those are exact. */
size_t hessian_samples_first(const Search *search, const Engine *engine, size_t trace_samples);

/* Returns the number to try after `samples` vectors have given `accuracy`: the same number if that is good
 * enough or more would cost too much, and 0 for the exact Hessian. */
size_t hessian_samples_next(const Search *search, const Engine *engine, size_t trace_samples, size_t samples,
                            BarAccuracy accuracy);

#endif
