#include "stats/bars/response.h"

#include <stdio.h>

#include "base/vector.h"
#include "engine/planner.h"
#include "engine/sampling.h"
#include "linalg/covariance.h"
#include "method/accelerated/curvature.h"

/* The averages are accurate to 1e-14, so a forward difference over this step is accurate to about 1e-7. */
static const double STEP = 2e-7;

/* In core-seconds: the most for an evaluation that only checks the curvature, and the most for simulating
 * a device in all. */
static const double CHEAP_WORK = 0.03, STAND_IN_WORK = 300;

/* The progress of the finite differences. */
typedef struct {
    int64_t evaluations; /* the search's count when these began; a different count makes them outdated */
    int64_t rows_done;
    bool has_hessian;
} Differences;

static const StateMember differences_members[] = {STATE_MEMBER(Differences, evaluations),
                                                  STATE_MEMBER(Differences, rows_done),
                                                  STATE_MEMBER(Differences, has_hessian)};
static const StateLayout differences_layout = STATE_LAYOUT(Differences, differences_members);

typedef struct {
    Response *response;
    const Search *search;
    Evaluator evaluator;
    Record *record;
    size_t count, observed, samples;
} Probe;

static bool evaluate(const Probe *probe, const double *lambda, Request request, Averages *averages,
                     Error *error)
{
    return probe->evaluator.evaluate(&probe->evaluator, lambda, request, averages, error);
}

/* Computes the next row of the table. Row 0 has the averages of the terms and the observables, and row 1 +
 * j their derivatives by lambda_j. */
static bool fill_row(const Probe *probe, Differences *state, double *table, double *lambda, Error *error)
{
    const Search *search = probe->search;
    const size_t count = probe->count, width = count + probe->observed, row = (size_t)state->rows_done;
    const double step = row ? STEP / search->spectra->scale[row - 1] : 0;
    vector_copy(lambda, search->lambda, count);
    lambda[row ? row - 1 : 0] += step;
    Averages averages;
    TRY(evaluate(probe, lambda,
                 (Request){.wants = (row ? 0 : WANT_HESSIAN) | (probe->observed ? WANT_OBSERVED : 0)},
                 &averages, error));
    for (size_t i = state->has_hessian ? count : 0; i < width; i++) {
        const double value = i < count ? averages.values[i] : averages.observed[i - count];
        table[row * width + i] = row ? (value - table[i]) / step : value;
    }
    state->has_hessian = state->has_hessian || averages.curvature_kind == CURVATURE_EXACT;
    for (size_t j = 0; averages.curvature_kind == CURVATURE_EXACT && j < count; j++)
        vector_copy(table + (1 + j) * width, averages.curvature + j * count, count);
    return true;
}

static bool read_table(const Probe *probe, const double *table, Error *error)
{
    Response *response = probe->response;
    const Search *search = probe->search;
    const size_t count = probe->count, width = count + probe->observed;
    response->hessian = TAKE(&response->pool, double, count *count);
    response->observed =
        probe->observed ? pool_copy(&response->pool, table + count, probe->observed, sizeof(double)) : NULL;
    response->observed_slopes = TAKE(&response->pool, double, count * probe->observed);
    TRY(pool_check(&response->pool, error));
    for (size_t j = 0; j < count; j++) {
        vector_copy(response->observed_slopes + j * probe->observed, table + (1 + j) * width + count,
                    probe->observed);
        for (size_t i = 0; i < count; i++) {
            const double mean = (table[(1 + j) * width + i] + table[(1 + i) * width + j]) / 2;
            const bool is_known = search_is_active(search, i) && search_is_active(search, j);
            response->hessian[j * count + i] =
                is_known ? mean / (search->spectra->scale[i] * search->spectra->scale[j]) : i == j;
        }
    }
    return true;
}

/* Returns the progress of the finite differences at this iterate, and begins them anew if there is none. */
static Differences *open_differences(const Probe *probe)
{
    static const char name[] = RESPONSE_STATE "progress";
    Record *record = probe->record;
    const int64_t evaluations = probe->search->progress->evaluations;
    Differences *state = record_find(record, name) ? record_struct(record, name, &differences_layout) : NULL;
    if (state && state->evaluations == evaluations)
        return state;
    record_put(record, name, ENTRY_REAL, VECTOR(differences_layout.count), NULL);
    record_put(record, RESPONSE_STATE "table", ENTRY_REAL,
               TABLE(probe->count + 1, probe->count + probe->observed), NULL);
    state = record_struct(record, name, &differences_layout);
    if (state)
        state->evaluations = evaluations;
    return state;
}

static bool measure_exactly(const Probe *probe, Error *error)
{
    const size_t count = probe->count, width = count + probe->observed;
    Differences *state = open_differences(probe);
    double *table = record_require(probe->record, RESPONSE_STATE "table", ENTRY_REAL, (count + 1) * width),
           *lambda = TAKE(&probe->response->pool, double, count);
    TRY(record_check(probe->record, error) && pool_check(&probe->response->pool, error));
    for (; (size_t)state->rows_done <= count; state->rows_done++) {
        const size_t row = (size_t)state->rows_done;
        char activity[80];
        snprintf(activity, sizeof activity, "error bars, term %zu of %zu", row, count);
        probe->evaluator.announce(&probe->evaluator, activity);
        if (row == 0 ||
            (search_is_active(probe->search, row - 1) && (probe->observed || !state->has_hessian)))
            TRY(fill_row(probe, state, table, lambda, error));
    }
    probe->response->hessian_error = (state->has_hessian ? 1e-14 : STEP) * sqrt((double)count);
    return read_table(probe, table, error);
}

/* The layout of the checkpointed array for measurements other than finite differences. The observables'
 * values and then their noise follow from the last index. */
enum { KEPT_EVALUATIONS, KEPT_SAMPLES, KEPT_HAS_OBSERVED, KEPT_OBSERVED };

static double *kept_state(const Search *search, Record *record)
{
    static const char name[] = RESPONSE_STATE "sampling";
    const size_t size = KEPT_OBSERVED + 2 * search->problem->observed.count;
    double *kept = record_optional(record, name, ENTRY_REAL, size);
    if (kept && kept[KEPT_EVALUATIONS] == (double)search->progress->evaluations)
        return kept;
    if ((kept = record_put(record, name, ENTRY_REAL, VECTOR(size), NULL))) {
        kept[KEPT_EVALUATIONS] = (double)search->progress->evaluations;
        kept[KEPT_SAMPLES] = -1;
    }
    return kept;
}

static bool measure_observed(const Probe *probe, double *kept, Error *error)
{
    Response *response = probe->response;
    const Engine *engine = probe->evaluator.engine;
    double *values = kept + KEPT_OBSERVED, *noise = values + probe->observed;
    if (!kept[KEPT_HAS_OBSERVED]) {
        Averages averages;
        TRY(evaluate(probe, probe->search->lambda,
                     sampling_request(engine, (Request){.wants = WANT_OBSERVED}, probe->samples), &averages,
                     error));
        vector_copy(values, averages.observed, probe->observed);
        if (averages.observed_noise)
            vector_copy(noise, averages.observed_noise, probe->observed);
        kept[KEPT_HAS_OBSERVED] = true;
    }
    response->observed = pool_copy(&response->pool, values, probe->observed, sizeof(double));
    if (engine->type->is_sampled)
        response->observed_noise = pool_copy(&response->pool, noise, probe->observed, sizeof(double));
    return pool_check(&response->pool, error);
}

/* Finds the covariance of the engine's noise, unless the search has stored it. The correlations come from
 * a few samples, and are scaled to the standard errors of the full evaluation. */
static bool measure_noise(const Probe *probe, Error *error)
{
    const Search *search = probe->search;
    const size_t count = probe->count;
    double *covariance = record_optional(probe->record, KEPT_NOISE, ENTRY_REAL, count * count);
    if (!covariance || covariance[0] != search->noise[0] * search->noise[0]) {
        Averages averages;
        TRY(evaluate(probe, search->lambda,
                     sampling_request(probe->evaluator.engine, (Request){.wants = WANT_NOISE},
                                      size_min(probe->samples, (size_t)2 * PILOT_SAMPLES)),
                     &averages, error));
        covariance = record_put(probe->record, KEPT_NOISE, ENTRY_REAL, TABLE(count, count), NULL);
        TRY(record_check(probe->record, error));
        for (size_t i = 0; averages.noise && i < count; i++)
            for (size_t j = 0; j < count; j++)
                covariance[i * count + j] =
                    search->noise[i] * search->noise[j] *
                    (i == j ? 1
                     : averages.noise[i] * averages.noise[j] > 0
                         ? averages.noise_covariance[i * count + j] / (averages.noise[i] * averages.noise[j])
                         : 0);
    }
    probe->response->noise_covariance =
        pool_copy(&probe->response->pool, covariance, count * count, sizeof(double));
    return pool_check(&probe->response->pool, error);
}

/* Takes the approximate Hessian that Newton's method uses, from a single evaluation. */
static bool measure_roughly(const Probe *probe, Error *error)
{
    Response *response = probe->response;
    const Search *search = probe->search;
    const Request request = sampling_request(probe->evaluator.engine, (Request){.wants = WANT_CURVATURE},
                                             size_min(probe->samples, (size_t)2 * PILOT_SAMPLES));
    Averages averages;
    TRY(evaluate(probe, search->lambda, request, &averages, error));
    if (averages.curvature_kind == CURVATURE_NONE)
        return true;
    response->is_rough = averages.curvature_kind != CURVATURE_EXACT;
    response->hessian = TAKE(&response->pool, double, probe->count * probe->count);
    return pool_check(&response->pool, error) &&
           curvature_estimate(&averages, search->spectra->scale, probe->count, response->hessian, error);
}

/* Leaves the response without a Hessian if the engine lacks the memory for one. */
static bool measure_by_samples(const Probe *probe, size_t samples, Error *error)
{
    Response *response = probe->response;
    const size_t count = probe->count, square = count * count,
                 observed = count + probe->observed <= MOST_COVARIANT_TERMS ? probe->observed : 0,
                 order = count + observed;
    const Request request = {.wants = WANT_SAMPLED_HESSIAN | (observed ? WANT_OBSERVED : 0),
                             .samples = samples};
    Averages averages;
    TRY(evaluate(probe, probe->search->lambda, request, &averages, error));
    if (averages.curvature_kind == CURVATURE_NONE)
        return true;
    response->samples = samples;
    response->bias = averages.curvature_bias;
    response->hessian_error = 1e-12 * sqrt((double)count);
    response->hessian = TAKE(&response->pool, double, square);
    response->deviation_count = averages.deviation_count;
    response->deviations = TAKE(&response->pool, double, averages.deviation_count *square);
    response->observed_slopes = observed ? TAKE(&response->pool, double, count *observed) : NULL;
    TRY(pool_check(&response->pool, error));
    const double *scale = probe->search->spectra->scale;
    covariance_rescale(response->hessian, averages.curvature, order, scale, count);
    for (size_t d = 0; d < averages.deviation_count; d++)
        covariance_rescale(response->deviations + d * square, averages.deviations + d * order * order, order,
                           scale, count);
    for (size_t j = 0; observed && j < count; j++)
        vector_copy(response->observed_slopes + j * observed, averages.curvature + j * order + count,
                    observed);
    return true;
}

static bool measure(const Probe *probe, bool needs_hessian, bool may_sample, bool is_cheap, Error *error)
{
    const Engine *engine = probe->evaluator.engine;
    const bool is_sampled = engine->type->is_sampled;
    double *kept = kept_state(probe->search, probe->record);
    TRY(record_check(probe->record, error));
    if (!(kept[KEPT_SAMPLES] >= 0 && kept[KEPT_SAMPLES] <= 1e9))
        kept[KEPT_SAMPLES] = (double)hessian_samples_first(probe->search, engine, probe->samples);
    const size_t samples = needs_hessian && may_sample ? (size_t)kept[KEPT_SAMPLES] : 0;
    if (samples || !needs_hessian || is_sampled)
        TRY((!probe->observed || measure_observed(probe, kept, error)) &&
            (!(needs_hessian && is_sampled) || measure_noise(probe, error)) &&
            (!samples || measure_by_samples(probe, samples, error)));
    if (probe->response->hessian || !(needs_hessian || is_cheap))
        return true;
    kept[KEPT_SAMPLES] = may_sample && needs_hessian ? 0 : kept[KEPT_SAMPLES];
    return (needs_hessian && !is_sampled ? measure_exactly : measure_roughly)(probe, error);
}

/* A device gives no Hessian. If the system is small enough, rank 0 simulates it with an ordinary engine
 * instead. */
static bool measure_by_stand_in(Probe probe, bool needs_hessian, Notes *warnings, Error *error)
{
    const Engine *device = probe.evaluator.engine;
    const Comm alone = COMM_ALONE;
    AT_SCOPE_END(engine_close)
    Engine stand_in = {.problem = device->problem,
                       .comm = &alone,
                       .monitor = device->monitor,
                       .options = {.kernel = device->options.kernel}};
    if (!needs_hessian && !probe.observed)
        return true;
    if (engine_open(&stand_in, error) && stand_in.work * (double)probe.count <= STAND_IN_WORK) {
        probe.evaluator.engine = &stand_in;
        return measure(&probe, needs_hessian, false, false, error);
    }
    notes_add(warnings, "there are no error bars and no validation: a device gives no curvature, and "
                        "the problem is too large to compute it");
    return true;
}

bool response_measure(Response *response, const Search *search, const Evaluator *evaluator,
                      ResponseNeeds needs, Record *record, Notes *warnings, Error *error)
{
    const Engine *engine = evaluator->engine;
    const Probe probe = {
        response, search, *evaluator, record, search->count, search->problem->observed.count, needs.samples};
    const bool is_uncertain = search->problem->errors || search->progress->is_noisy;
    bool needs_hessian = needs.needs_hessian || (is_uncertain && (needs.wants_errors || needs.needs_errors));
    if (needs_hessian && probe.count > MOST_COVARIANT_TERMS) {
        notes_add(warnings, "there are no error bars: their limit is %d terms", MOST_COVARIANT_TERMS);
        needs_hessian = false;
    }
    evaluator->announce(evaluator, "error bars");
    if (engine->type->is_external)
        return measure_by_stand_in(probe, needs_hessian, warnings, error);
    const bool is_cheap =
        !engine->type->is_sampled && engine->work < CHEAP_WORK && probe.count <= 300 && needs.wants_errors;
    return measure(&probe, needs_hessian, needs.may_sample, is_cheap, error);
}

bool response_refine(const Response *response, BarAccuracy accuracy, const Search *search,
                     const Engine *engine, ResponseNeeds needs, Record *record)
{
    double *kept = response->samples ? kept_state(search, record) : NULL;
    TRY(kept);
    kept[KEPT_SAMPLES] =
        (double)hessian_samples_next(search, engine, needs.samples, response->samples, accuracy);
    return kept[KEPT_SAMPLES] != (double)response->samples;
}

void response_free(Response *response)
{
    pool_free(&response->pool);
}
