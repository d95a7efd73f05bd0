#include "stats/response.h"

#include <stdio.h>

#include "base/vector.h"
#include "engine/planner.h"
#include "engine/sampling.h"
#include "method/accelerated/curvature.h"

/* Averages are good to 1e-14, so a forward difference over this step is good to about 1e-7. */
static const double STEP = 2e-7;

/* Core-seconds that a look at the curvature may take unasked, and a stand-in for a device in all. */
static const double CHEAP_WORK = 0.03, STAND_IN_WORK = 300;

typedef struct {
    int64_t evaluations; /* of the search when this began; after more it is void */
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

/* Row 0 of the table has the averages of the terms and the observables, and row 1 + j their slopes. */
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

/* Those under way, or else new ones. */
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

static bool measure_observed(const Probe *probe, Error *error)
{
    Response *response = probe->response;
    Averages averages;
    TRY(evaluate(probe, probe->search->lambda,
                 sampling_request(probe->evaluator.engine, (Request){.wants = WANT_OBSERVED}, probe->samples),
                 &averages, error));
    response->observed = pool_copy(&response->pool, averages.observed, probe->observed, sizeof(double));
    if (averages.observed_noise)
        response->observed_noise =
            pool_copy(&response->pool, averages.observed_noise, probe->observed, sizeof(double));
    return pool_check(&response->pool, error);
}

/* The curvature that steers Newton's method, from one evaluation. */
static bool measure_roughly(const Probe *probe, Error *error)
{
    Response *response = probe->response;
    const Search *search = probe->search;
    const size_t count = probe->count;
    const Request request =
        sampling_request(probe->evaluator.engine, (Request){.wants = WANT_CURVATURE | WANT_NOISE},
                         size_min(probe->samples, (size_t)2 * PILOT_SAMPLES));
    Averages averages;
    TRY(evaluate(probe, search->lambda, request, &averages, error));
    if (averages.curvature_kind == CURVATURE_NONE)
        return true;
    response->hessian = TAKE(&response->pool, double, count *count);
    response->noise_covariance = averages.noise ? TAKE(&response->pool, double, count *count) : NULL;
    TRY(pool_check(&response->pool, error));
    /* The correlations of these samples, with the errors of all. */
    for (size_t i = 0; averages.noise && i < count; i++)
        for (size_t j = 0; j < count; j++)
            if (averages.noise[i] * averages.noise[j] > 0)
                response->noise_covariance[i * count + j] = averages.noise_covariance[i * count + j] *
                                                            search->noise[i] * search->noise[j] /
                                                            (averages.noise[i] * averages.noise[j]);
    return curvature_estimate(&averages, search->spectra->scale, count, response->hessian, error);
}

static bool measure(const Probe *probe, bool needs_hessian, bool is_cheap, Error *error)
{
    if (needs_hessian && !probe->evaluator.engine->type->is_sampled)
        return measure_exactly(probe, error);
    return (!probe->observed || measure_observed(probe, error)) &&
           (!(needs_hessian || is_cheap) || measure_roughly(probe, error));
}

/* A device has no curvature to give. Where the sites are few, rank 0 computes it. */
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
        return measure(&probe, needs_hessian, false, error);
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
    return measure(&probe, needs_hessian, is_cheap, error);
}

void response_free(Response *response)
{
    pool_free(&response->pool);
}
