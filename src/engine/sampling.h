/* How many random vectors or Monte Carlo sweeps an evaluation gets. A first, pilot evaluation has few, and
 * its noise tells how many are needed. */
#ifndef QIS_ENGINE_SAMPLING_H
#define QIS_ENGINE_SAMPLING_H

#include "engine/engine.h"

enum {
    PILOT_SAMPLES = 32,     /* the random vectors of a pilot evaluation */
    PILOT_SWEEPS = 1 << 15, /* the Monte Carlo sweeps of a pilot evaluation */
};

/* The number of samples in the pilot evaluation: random vectors or Monte Carlo sweeps, or 0 for an engine
 * that does not sample. */
static inline size_t sampling_pilot(const Engine *engine)
{
    return engine_answers(engine->type, REQUEST_MOMENTS) ? PILOT_SWEEPS
           : engine->type->is_sampled                    ? PILOT_SAMPLES
                                                         : 0;
}

/* Estimates the core-seconds of an evaluation with `samples` random vectors or Monte Carlo sweeps. An engine
 * that does not sample ignores `samples`. */
static inline double sampling_work(const Engine *engine, size_t samples)
{
    return engine->pilot_work * (engine->type->is_sampled ? (double)samples / PILOT_SAMPLES : 1);
}

/* The number of samples that brings each term's `noise` in the pilot evaluation down to errors[j] / 2, given
 * that noise falls as 1 / sqrt(samples). `errors` holds the error bars of the data; if it is NULL, a default
 * goal is used. The number is rounded up to a multiple of the pilot's samples, and is limited by the
 * constants in sampling.c, so the goal may be missed. */
size_t sampling_enough(const Engine *engine, const TermList *terms, const double *noise,
                       const double *errors);

/* Returns the request with its number of samples set, and with its numerical accuracy set well below the
 * statistical noise 1 / sqrt(samples). For an engine that does not sample, the request is returned
 * unchanged. */
AveragesRequest sampling_request(const Engine *engine, AveragesRequest request, size_t samples);

#endif
