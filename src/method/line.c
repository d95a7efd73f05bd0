#include "method/line.h"

#include "base/vector.h"

enum { MOST_RETRIES = 40 };
static const double SUFFICIENT_DECREASE = 1e-4;

void line_open(Line *line, const Search *search, Record *record)
{
    line->direction = record_state(record, METHOD_STATE "direction", search->count);
    line->retries = record_counter(record, METHOD_STATE "retries");
}

static void shorten(const Line *line, Search *search, double factor)
{
    for (size_t j = 0; j < search->count; j++) {
        line->direction[j] *= factor;
        search->trial[j] = search->lambda[j] + line->direction[j];
    }
}

void line_start_whole(const Line *line, Search *search)
{
    *line->retries = 0;
    shorten(line, search, 1);
}

void line_start(const Line *line, Search *search)
{
    const double longest = fmax(2, search_length(search, search->lambda)),
                 length = search_length(search, line->direction);
    *line->retries = 0;
    shorten(line, search,
            search->problem->divergence->has_fixed_scale && length > longest ? longest / length : 1);
}

static Verdict retry(const Line *line, Search *search, double factor)
{
    shorten(line, search, factor);
    const bool has_moved = memcmp(search->trial, search->lambda, search->count * sizeof(double)) != 0;
    return has_moved && ++*line->retries <= MOST_RETRIES ? VERDICT_RETRY : VERDICT_STALL;
}

double line_noise(const Search *search, const Averages *at_trial)
{
    double variance = 0;
    for (size_t j = 0; search->options.noise_is_fresh && at_trial->noise && j < search->count; j++)
        variance += pow(at_trial->noise[j] * (search->trial[j] - search->lambda[j]), 2);
    return sqrt(variance);
}

Verdict line_judge(const Line *line, Search *search, const Averages *at_trial)
{
    double change = search_measured_change(search, at_trial);
    if (change == INFINITY)
        return retry(line, search, 0.3);
    const double first_slope = search_change(search, search->values),
                 last_slope = search_change(search, at_trial->values);
    /* If the change cannot be measured, integrate the slopes at both ends by the trapezoidal rule, which
     * is exact for a parabola. */
    if (isnan(change))
        change = (first_slope + last_slope) / 2 - line_noise(search, at_trial);
    if (change <= SUFFICIENT_DECREASE * first_slope)
        return VERDICT_ACCEPT;
    const double vertex = last_slope > 0 ? first_slope / (first_slope - last_slope) : 0.5;
    return retry(line, search, fmin(fmax(vertex, 0.1), 0.5));
}

Verdict line_guard(const Line *line, Search *search, const Averages *at_trial)
{
    return search_measured_change(search, at_trial) > 0 ? retry(line, search, 0.5) : VERDICT_ACCEPT;
}
