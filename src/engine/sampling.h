/* How many random vectors a statistical trace gets: few at first, then as many as the data deserves. */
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

/* The rough core-seconds of an evaluation. An exact engine has no samples. */
static inline double sampling_work(const Engine *engine, size_t samples)
{
    return engine->pilot_work * (engine->type->is_sampled ? (double)samples / PILOT_SAMPLES : 1);
}

/* The number that brings the noise of a pilot down to the goal. `errors` may be NULL. */
size_t sampling_enough(const Engine *engine, const TermList *terms, const double *noise,
                       const double *errors);

/* Gives a request its samples, and an accuracy well within their noise. For other engines it does nothing. */
Request sampling_request(const Engine *engine, Request request, size_t samples);

#endif
