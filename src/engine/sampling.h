/* How many random vectors or Monte Carlo sweeps an evaluation gets. A first, pilot evaluation has few, and
 * its noise tells how many are needed. */
#ifndef QIS_ENGINE_SAMPLING_H
#define QIS_ENGINE_SAMPLING_H

#include "engine/engine.h"

enum { PILOT_SAMPLES = 32, PILOT_SWEEPS = 1 << 15 };

/* The samples of a first evaluation: sweeps for Monte Carlo, and 0 for an engine that does not sample. */
static inline size_t sampling_pilot(const Engine *engine)
{
    return engine_answers(engine->type, REQUEST_MOMENTS) ? PILOT_SWEEPS
           : engine->type->is_sampled                    ? PILOT_SAMPLES
                                                         : 0;
}

/* The rough core-seconds of an evaluation. For an exact engine `samples` does not matter. */
static inline double sampling_work(const Engine *engine, size_t samples)
{
    return engine->pilot_work * (engine->type->is_sampled ? (double)samples / PILOT_SAMPLES : 1);
}

/* The samples that bring the pilot's `noise` down to half the data's `errors`, as noise falls with 1 /
 * sqrt(samples). `errors` may be NULL. */
size_t sampling_enough(const Engine *engine, const TermList *terms, const double *noise,
                       const double *errors);

/* Adds the samples to a request, and an accuracy that is well below their noise. For an engine that does
 * not sample, the request is returned as it is. */
AveragesRequest sampling_request(const Engine *engine, AveragesRequest request, size_t samples);

#endif
