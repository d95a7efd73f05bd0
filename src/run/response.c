#include "run/response.h"

#include "base/vector.h"
#include "io/covariance.h"
#include "method/curvature.h"
#include "run/crew.h"
#include "run/sampling.h"

/* Averages are good to 1e-14, so a forward difference over this step is good to about 1e-7. */
static const double STEP = 2e-7;

/* Core-seconds that a look at the curvature may take unasked, and a stand-in for a device in all. */
static const double CHEAP_WORK = 0.03, STAND_IN_WORK = 300;

typedef struct {
    double evaluations; /* of the search when this began; after more it is void */
    double rows_done, has_hessian;
} Differences;

typedef struct {
    Run *run;
    Response *response;
    Engine *stand_in; /* or NULL */
    size_t count, observed;
} Probe;

static bool evaluate(const Probe *probe, const double *lambda, Request request, Averages *averages,
                     Error *error)
{
    Engine *stand_in = probe->stand_in;
    if (!stand_in)
        return crew_evaluate(probe->run, lambda, request, averages, error);
    TRY(crew_prepare(probe->run, error) &&
        (monitor_proceeds(&probe->run->monitor, 0) || INTERRUPTED(error)) &&
        stand_in->type->evaluate(stand_in, lambda, request, averages, error));
    probe->run->evaluations_here++;
    probe->run->all_evaluations++;
    return true;
}

/* Row 0 of the table has the averages of the terms and the observables, and row 1 + j their slopes. */
static bool fill_row(const Probe *probe, Differences *state, double *table, double *lambda, Error *error)
{
    const Search *search = &probe->run->search;
    const size_t count = probe->count, width = count + probe->observed, row = (size_t)state->rows_done;
    const double step = row ? STEP / search->facts->scale[row - 1] : 0;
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
    const Search *search = &probe->run->search;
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
                is_known ? mean / (search->facts->scale[i] * search->facts->scale[j]) : i == j;
        }
    }
    return true;
}

static bool measure_exactly(const Probe *probe, Error *error)
{
    Run *run = probe->run;
    Record *record = run->record;
    const size_t count = probe->count, width = count + probe->observed;
    Differences *state =
        record_optional(record, RESPONSE_STATE "progress", ENTRY_REAL, sizeof *state / sizeof(double));
    if (!state || state->evaluations != run->search.progress->evaluations || !(state->rows_done >= 0)) {
        state =
            record_put(record, RESPONSE_STATE "progress", ENTRY_REAL, VECTOR(sizeof *state / sizeof(double)),
                       &(Differences){.evaluations = run->search.progress->evaluations});
        record_put(record, RESPONSE_STATE "table", ENTRY_REAL, TABLE(count + 1, width), NULL);
    }
    double *table = record_require(record, RESPONSE_STATE "table", ENTRY_REAL, (count + 1) * width),
           *lambda = TAKE(&probe->response->pool, double, count);
    TRY(record_check(record, error) && pool_check(&probe->response->pool, error));
    while (state->rows_done <= (double)count) {
        const size_t row = (size_t)state->rows_done;
        run->report.activity = pool_format(&run->pool, "error bars, term %zu of %zu", row, count);
        if (row == 0 || (search_is_active(&run->search, row - 1) && (probe->observed || !state->has_hessian)))
            TRY(fill_row(probe, state, table, lambda, error));
        state->rows_done++;
    }
    return read_table(probe, table, error);
}

static bool measure_observed(const Probe *probe, size_t samples, Error *error)
{
    Response *response = probe->response;
    Averages averages;
    TRY(evaluate(probe, probe->run->search.lambda,
                 sampling_request(probe->run, (Request){.wants = WANT_OBSERVED}, samples), &averages, error));
    response->observed = pool_copy(&response->pool, averages.observed, probe->observed, sizeof(double));
    if (averages.observed_noise)
        response->observed_noise =
            pool_copy(&response->pool, averages.observed_noise, probe->observed, sizeof(double));
    return pool_check(&response->pool, error);
}

/* The curvature that steers Newton's method, from one evaluation. */
static bool measure_roughly(const Probe *probe, size_t samples, Error *error)
{
    Response *response = probe->response;
    const Search *search = &probe->run->search;
    const size_t count = probe->count;
    const Request request = sampling_request(probe->run, (Request){.wants = WANT_CURVATURE | WANT_NOISE},
                                             size_min(samples, (size_t)2 * PILOT_SAMPLES));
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
    return curvature_estimate(&averages, search->facts->scale, count, response->hessian, error);
}

static bool measure(const Probe *probe, bool needs_hessian, size_t samples, Error *error)
{
    const Run *run = probe->run;
    const bool is_statistical = run->engine.kind == ENGINE_TYPICALITY;
    if (needs_hessian && !is_statistical)
        return measure_exactly(probe, error);
    const bool is_cheap = !is_statistical && !probe->stand_in && run->engine.work < CHEAP_WORK &&
                          probe->count <= 300 && run->settings.wants_errors;
    return (!probe->observed || measure_observed(probe, samples, error)) &&
           (!(needs_hessian || is_cheap) || measure_roughly(probe, samples, error));
}

/* A device has no curvature to give. Where the sites are few, rank 0 computes it. */
static bool measure_for_device(Probe *probe, bool needs_hessian, Error *error)
{
    Run *run = probe->run;
    const Comm alone = COMM_ALONE;
    AT_SCOPE_END(engine_close)
    Engine stand_in = {.problem = &run->problem,
                       .comm = &alone,
                       .monitor = &run->monitor,
                       .options = {.kernel = run->settings.engine.kernel}};
    if (!needs_hessian && !probe->observed)
        return true;
    if (engine_open(&stand_in, error) && stand_in.work * (double)probe->count <= STAND_IN_WORK) {
        Probe classical = *probe;
        classical.stand_in = &stand_in;
        return measure(&classical, needs_hessian, 0, error);
    }
    notes_add(&run->findings, "there are no error bars and no validation: a device gives no curvature, and "
                              "the problem is too large to compute it");
    return true;
}

bool response_measure(Response *response, Run *run, size_t samples, Error *error)
{
    Probe probe = {run, response, NULL, run->problem.count, run->problem.observed.count};
    const bool is_uncertain = run->problem.errors || run->search.progress->is_noisy;
    bool needs_hessian = is_uncertain && (run->settings.wants_errors || probe.observed ||
                                          record_number(run->record, "problem/refit", 0));
    if (needs_hessian && probe.count > MOST_COVARIANT_TERMS) {
        notes_add(&run->findings, "there are no error bars: their limit is %d terms", MOST_COVARIANT_TERMS);
        needs_hessian = false;
    }
    return run->engine.kind == ENGINE_DEVICE ? measure_for_device(&probe, needs_hessian, error)
                                             : measure(&probe, needs_hessian, samples, error);
}

void response_free(Response *response)
{
    pool_free(&response->pool);
}
