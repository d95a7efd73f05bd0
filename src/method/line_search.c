#include "method/line_search.h"

#include <math.h>
#include <string.h>

/* The search stalls if one step has to be shortened more often than this. */
enum { MOST_RETRIES = 40 };
/* Armijo's constant: the objective must fall by this fraction of what its initial slope predicts. */
static const double SUFFICIENT_DECREASE = 1e-4;

bool line_search_open(Search *search, Record *record, Error *error)
{
    search->direction = record_state(record, METHOD_STATE "direction", search->count);
    search->retries = record_counter(record, METHOD_STATE "retries");
    return record_check(record, error);
}

/* Multiplies search->direction by `factor`, and sets the trial to iterate + direction. */
static void scale_step(Search *search, double factor)
{
    for (size_t j = 0; j < search->count; j++) {
        search->direction[j] *= factor;
        search->trial[j] = search->lambda[j] + search->direction[j];
    }
}

void line_search_start_full_step(Search *search)
{
    *search->retries = 0;
    scale_step(search, 1);
}

void line_search_start(Search *search)
{
    const double longest = fmax(2, search_length(search, search->lambda)),
                 length = search_length(search, search->direction);
    *search->retries = 0;
    scale_step(search,
               search->problem->divergence->has_fixed_scale && length > longest ? longest / length : 1);
}

/* Shortens the step by `factor`. Reports a stall if the step no longer changes lambda, or has been shortened
 * too often. */
static TrialDecision backtrack(Search *search, double factor)
{
    scale_step(search, factor);
    const bool has_moved = memcmp(search->trial, search->lambda, search->count * sizeof(double)) != 0;
    return has_moved && ++*search->retries <= MOST_RETRIES ? TRIAL_RETRY : TRIAL_STALL;
}

double line_search_noise(const Search *search, const Averages *at_trial)
{
    double variance = 0;
    for (size_t j = 0; search->options.noise_is_independent && at_trial->noise && j < search->count; j++)
        variance += pow(at_trial->noise[j] * (search->trial[j] - search->lambda[j]), 2);
    return sqrt(variance);
}

TrialDecision line_search_check_armijo(Search *search, const Averages *at_trial)
{
    double change = search_measured_change(search, at_trial);
    if (change == INFINITY)
        return backtrack(search, 0.3);
    const double first_slope = search_linear_change(search, search->values),
                 last_slope = search_linear_change(search, at_trial->values);
    /* The objective's change is NaN if it is not known accurately enough. Then estimate it from the slopes at
     * both ends of the step by the trapezoidal rule, which is exact for a parabola, less the noise of that
     * estimate. */
    if (isnan(change))
        change = (first_slope + last_slope) / 2 - line_search_noise(search, at_trial);
    if (change <= SUFFICIENT_DECREASE * first_slope)
        return TRIAL_ACCEPT;
    const double vertex = last_slope > 0 ? first_slope / (first_slope - last_slope) : 0.5;
    return backtrack(search, fmin(fmax(vertex, 0.1), 0.5));
}

TrialDecision line_search_check_no_rise(Search *search, const Averages *at_trial)
{
    return search_measured_change(search, at_trial) > 0 ? backtrack(search, 0.5) : TRIAL_ACCEPT;
}
