#include "engine/sampling.h"

#include "base/vector.h"

/* The statistical noise to aim at if the data has no error bars, relative to a term's norm. */
static const double DEFAULT_NOISE_GOAL = 1e-3;
/* The smallest noise that is ever aimed at, relative to a term's norm. */
static const double LEAST_NOISE_GOAL = 1e-4;
/* When the program chooses the number of random vectors for an evaluation, it limits both that number and the
 * evaluation's core-seconds. */
static const double MOST_RANDOM_VECTORS = 8192, MOST_RANDOM_VECTOR_WORK = 600;
/* When the program chooses the number of Monte Carlo sweeps, it limits an evaluation to about this many
 * core-seconds. */
static const double MOST_MONTE_CARLO_WORK = 60;

size_t sampling_enough(const Engine *engine, const TermList *terms, const double *noise, const double *errors)
{
    double noise_ratio = 1;
    for (size_t j = 0; j < terms->count; j++) {
        const double bound = term_bound(terms, j), goal = errors
                                                              ? fmax(errors[j] / 2, LEAST_NOISE_GOAL * bound)
                                                              : DEFAULT_NOISE_GOAL * bound;
        noise_ratio = fmax(noise_ratio, bound > 0 ? noise[j] / goal : 0);
    }
    const size_t pilot = sampling_pilot(engine);
    const double most = engine_answers(engine->type, REQUEST_MOMENTS)
                            ? MOST_MONTE_CARLO_WORK / engine->work
                            : fmin(MOST_RANDOM_VECTORS, MOST_RANDOM_VECTOR_WORK / engine->work);
    return pilot * (size_t)ceil(fmin((double)pilot * noise_ratio * noise_ratio, most) / (double)pilot);
}

AveragesRequest sampling_request(const Engine *engine, AveragesRequest request, size_t samples)
{
    if (!engine->type->is_sampled)
        return request;
    return (AveragesRequest){
        .wants = request.wants, .accuracy = fmin(3e-3, 0.1 / sqrt((double)samples)), .samples = samples};
}
