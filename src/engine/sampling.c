#include "engine/sampling.h"

#include "base/vector.h"

/* The noise to aim at if the data has no errors, and the least ever aimed at, both relative to a term's
 * norm. */
static const double DEFAULT_NOISE = 1e-3, LEAST_NOISE = 1e-4;
static const double MOST_SAMPLES = 8192, MOST_WORK = 600, MOST_MONTE_CARLO_WORK = 60;

size_t sampling_enough(const Engine *engine, const TermList *terms, const double *noise, const double *errors)
{
    double excess = 1;
    for (size_t j = 0; j < terms->count; j++) {
        const double bound = term_bound(terms, j),
                     goal = errors ? fmax(errors[j] / 2, LEAST_NOISE * bound) : DEFAULT_NOISE * bound;
        excess = fmax(excess, bound > 0 ? noise[j] / goal : 0);
    }
    const size_t pilot = sampling_pilot(engine);
    const double most = engine_answers(engine->type, REQUEST_MOMENTS)
                            ? MOST_MONTE_CARLO_WORK / engine->work
                            : fmin(MOST_SAMPLES, MOST_WORK / engine->work);
    return pilot * (size_t)ceil(fmin((double)pilot * excess * excess, most) / (double)pilot);
}

AveragesRequest sampling_request(const Engine *engine, AveragesRequest request, size_t samples)
{
    if (!engine->type->is_sampled)
        return request;
    return (AveragesRequest){
        .wants = request.wants, .accuracy = fmin(3e-3, 0.1 / sqrt((double)samples)), .samples = samples};
}
