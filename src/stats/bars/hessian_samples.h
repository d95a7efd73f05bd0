/* How many random vectors the Hessian of the error bars gets, or whether it is exact. */
#ifndef QIS_STATS_BARS_HESSIAN_SAMPLES_H
#define QIS_STATS_BARS_HESSIAN_SAMPLES_H

#include "engine/engine.h"
#include "method/search.h"

/* The relative standard errors of the error bars, from those of a sampled Hessian. */
typedef struct {
    double typical, worst;
} BarAccuracy;

/* `trace_samples` are those of a statistical trace. The first number, or 0 for the exact Hessian. */
size_t hessian_samples_first(const Search *search, const Engine *engine, size_t trace_samples);

/* The next, after some have given that accuracy: the same if they will do, or if more cost too much. */
size_t hessian_samples_next(const Search *search, const Engine *engine, size_t trace_samples, size_t samples,
                            BarAccuracy accuracy);

#endif
