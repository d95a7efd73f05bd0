#include "engine/sampling.h"

#include "base/vector.h"

/* Relative to a term's norm: the noise aimed at if the data has no errors, and the least ever aimed at. */
static const double USUAL_NOISE = 1e-3, LEAST_NOISE = 1e-4;
static const double MOST_SAMPLES = 8192, MOST_WORK = 600;

size_t sampling_enough(const Engine *engine, const TermList *terms, const double *noise, const double *errors)
{
    double excess = 1;
    for (size_t j = 0; j < terms->count; j++) {
        const double bound = term_bound(terms, j),
                     goal = errors ? fmax(errors[j] / 2, LEAST_NOISE * bound) : USUAL_NOISE * bound;
        excess = fmax(excess, bound > 0 ? noise[j] / goal : 0);
    }
    const double samples =
        fmin(PILOT_SAMPLES * excess * excess, fmin(MOST_SAMPLES, MOST_WORK / engine->work));
    return PILOT_SAMPLES * (size_t)ceil(samples / PILOT_SAMPLES);
}

Request sampling_request(const Engine *engine, Request request, size_t samples)
{
    if (!engine->type->is_sampled)
        return request;
    return (Request){
        .wants = request.wants, .accuracy = fmin(3e-3, 0.1 / sqrt((double)samples)), .samples = samples};
}
