/* Measures the Hessian d<Fi> / d lambda_j of the fitted terms, and the same derivatives of the observables
 * (the terms that are only predicted), at the solution of a fit. A stochastic trace is an engine's estimate
 * of thermal averages from random vectors. */
#include "stats/bars/response.h"

#include <stdio.h>

#include "base/vector.h"
#include "engine/planner.h"
#include "engine/sampling.h"
#include "linalg/covariance.h"
#include "method/accelerated/curvature.h"

/* The step of lambda_j * scale_j for finite differences, where scale_j is the size of term j. The averages
 * are accurate to 1e-14, so a forward difference over this step is accurate to about 1e-7. */
static const double DIFFERENCE_STEP = 2e-7;

/* If one evaluation costs fewer core-seconds than this, an approximate Hessian is computed even without error
 * bars, to warn of weakly constrained couplings. */
static const double CHEAP_WORK = 0.03;
/* A quantum device gives no Hessian, so it is simulated instead, if that costs at most this many
 * core-seconds. */
static const double SIMULATION_WORK = 300;

/* The most random vectors for an evaluation that only has to give the correlations of the noise, or an
 * approximate Hessian. */
enum { FEW_SAMPLES = 2 * PILOT_SAMPLES };

/* The progress of the finite differences. */
typedef struct {
    /* The search's number of evaluations when the differences began. If that has changed, they are
     * outdated. */
    int64_t evaluations;
    int64_t rows_done; /* the number of finished rows of the table; see fill_row */
    /* whether the engine gave the exact Hessian, so only the observables need differences */
    bool has_hessian;
} FiniteDifferences;

static const StateMember differences_members[] = {STATE_MEMBER(FiniteDifferences, evaluations),
                                                  STATE_MEMBER(FiniteDifferences, rows_done),
                                                  STATE_MEMBER(FiniteDifferences, has_hessian)};
static const StateLayout differences_layout = STATE_LAYOUT(FiniteDifferences, differences_members);

typedef struct {
    Response *response;
    const Search *search;
    Evaluator evaluator;
    Record *record;
    /* `count` is the number of fitted terms, and `observed` the number of observables. `samples` is the
     * number of random vectors of a stochastic trace, or 0 if the traces are exact. */
    size_t count, observed, samples;
} ResponseContext;

/* Evaluates at the solution, with `samples` random vectors if the engine samples. */
static bool evaluate_at_solution(const ResponseContext *context, unsigned wants, size_t samples,
                                 Averages *averages, Error *error)
{
    const AveragesRequest request =
        sampling_request(context->evaluator.engine, (AveragesRequest){.wants = wants}, samples);
    return evaluator_averages(&context->evaluator, context->search->lambda, request, averages, error);
}

/* Computes the next row of the table of finite differences. Row 0 has the averages of the terms, followed by
 * those of the observables. Row j + 1 has the derivatives of the same averages by lambda_j. */
static bool fill_row(const ResponseContext *context, FiniteDifferences *state, double *table, double *lambda,
                     Error *error)
{
    const Search *search = context->search;
    const size_t count = context->count, width = count + context->observed, row = (size_t)state->rows_done;
    const double step = row ? DIFFERENCE_STEP / search->spectra->scale[row - 1] : 0;
    vector_copy(lambda, search->lambda, count);
    lambda[row ? row - 1 : 0] += step;
    const AveragesRequest request = {.wants =
                                         (row ? 0 : WANT_HESSIAN) | (context->observed ? WANT_OBSERVED : 0)};
    Averages averages;
    TRY(evaluator_averages(&context->evaluator, lambda, request, &averages, error));
    for (size_t i = state->has_hessian ? count : 0; i < width; i++) {
        const double value = i < count ? averages.values[i] : averages.observed[i - count];
        table[row * width + i] = row ? (value - table[i]) / step : value;
    }
    state->has_hessian = state->has_hessian || averages.curvature_kind == CURVATURE_EXACT;
    for (size_t j = 0; averages.curvature_kind == CURVATURE_EXACT && j < count; j++)
        vector_copy(table + (1 + j) * width, averages.curvature + j * count, count);
    return true;
}

/* Fills the response from the finished table of finite differences (see fill_row). The Hessian is made
 * symmetric, and is scaled to the operators Fj / scale_j. */
static bool response_from_table(const ResponseContext *context, const double *table, Error *error)
{
    Response *response = context->response;
    const Search *search = context->search;
    const size_t count = context->count, observed = context->observed, width = count + observed;
    response->hessian = ALLOC(&response->pool, double, count *count);
    response->observed = observed ? pool_copy(&response->pool, table + count, observed, sizeof *table) : NULL;
    response->observed_jacobian = ALLOC(&response->pool, double, count *observed);
    TRY(pool_check(&response->pool, error));
    for (size_t j = 0; j < count; j++) {
        vector_copy(response->observed_jacobian + j * observed, table + (1 + j) * width + count, observed);
        for (size_t i = 0; i < count; i++) {
            const double mean = (table[(1 + j) * width + i] + table[(1 + i) * width + j]) / 2;
            const bool is_known = search_is_active(search, i) && search_is_active(search, j);
            response->hessian[j * count + i] =
                is_known ? mean / (search->spectra->scale[i] * search->spectra->scale[j]) : i == j;
        }
    }
    return true;
}

/* Returns the progress of the finite differences at the search's present lambda, and begins them anew if
 * there is none. */
static FiniteDifferences *open_differences(const ResponseContext *context)
{
    static const char name[] = RESPONSE_STATE "progress";
    Record *record = context->record;
    const int64_t evaluations = context->search->progress->evaluations;
    FiniteDifferences *state =
        record_find(record, name) ? record_struct(record, name, &differences_layout) : NULL;
    if (state && state->evaluations == evaluations)
        return state;
    record_put(record, name, ENTRY_REAL, VECTOR(differences_layout.count), NULL);
    record_put(record, RESPONSE_STATE "table", ENTRY_REAL,
               TABLE(context->count + 1, context->count + context->observed), NULL);
    state = record_struct(record, name, &differences_layout);
    if (state)
        state->evaluations = evaluations;
    return state;
}

/* Measures the response without sampling: by the engine's exact Hessian if it gives one, and by finite
 * differences for the rest. Resumes from the rows that the record already has. */
static bool measure_exactly(const ResponseContext *context, Error *error)
{
    const size_t count = context->count, width = count + context->observed;
    FiniteDifferences *state = open_differences(context);
    double *table = record_require(context->record, RESPONSE_STATE "table", ENTRY_REAL, (count + 1) * width),
           *lambda = ALLOC(&context->response->pool, double, count);
    TRY(record_check(context->record, error) && pool_check(&context->response->pool, error));
    for (; (size_t)state->rows_done <= count; state->rows_done++) {
        const size_t row = (size_t)state->rows_done;
        char activity[80];
        snprintf(activity, sizeof activity, "error bars, term %zu of %zu", row, count);
        context->evaluator.announce(&context->evaluator, activity);
        if (row == 0 ||
            (search_is_active(context->search, row - 1) && (context->observed || !state->has_hessian)))
            TRY(fill_row(context, state, table, lambda, error));
    }
    context->response->hessian_error = (state->has_hessian ? 1e-14 : DIFFERENCE_STEP) * sqrt((double)count);
    return response_from_table(context, table, error);
}

enum {
    /* The indices into the array of open_sampling_state. Its first entry is the search's number of
     * evaluations when the array was made; if that number has changed, the array is outdated. */
    SAMPLING_EVALUATIONS,
    SAMPLING_VECTORS, /* the number of random vectors for the Hessian; 0 for the exact one, -1 if undecided */
    SAMPLING_HAS_OBSERVED, /* whether the observables have been measured */
    SAMPLING_OBSERVED,     /* the observables' averages start here, and their standard errors follow */
};

/* Returns the checkpointed array that holds the number of random vectors for the Hessian, and the
 * observables' averages. It begins the array anew if the search has moved on since it was made. */
static double *open_sampling_state(const Search *search, Record *record)
{
    static const char name[] = RESPONSE_STATE "sampling";
    const size_t size = SAMPLING_OBSERVED + 2 * search->problem->observed.count;
    double *sampling = record_optional(record, name, ENTRY_REAL, size);
    if (sampling && sampling[SAMPLING_EVALUATIONS] == (double)search->progress->evaluations)
        return sampling;
    if ((sampling = record_put(record, name, ENTRY_REAL, VECTOR(size), NULL))) {
        sampling[SAMPLING_EVALUATIONS] = (double)search->progress->evaluations;
        sampling[SAMPLING_VECTORS] = -1;
    }
    return sampling;
}

/* Gives the response the observables' averages, and their standard errors for a stochastic trace. They are
 * kept in the checkpointed array `sampling`, so they are evaluated only once. */
static bool measure_observed(const ResponseContext *context, double *sampling, Error *error)
{
    Response *response = context->response;
    double *values = sampling + SAMPLING_OBSERVED, *noise = values + context->observed;
    if (!sampling[SAMPLING_HAS_OBSERVED]) {
        Averages averages;
        TRY(evaluate_at_solution(context, WANT_OBSERVED, context->samples, &averages, error));
        vector_copy(values, averages.observed, context->observed);
        if (averages.observed_noise)
            vector_copy(noise, averages.observed_noise, context->observed);
        sampling[SAMPLING_HAS_OBSERVED] = true;
    }
    response->observed = pool_copy(&response->pool, values, context->observed, sizeof(double));
    if (context->samples)
        response->observed_noise = pool_copy(&response->pool, noise, context->observed, sizeof(double));
    return pool_check(&response->pool, error);
}

/* Finds the covariance matrix of the statistical errors of the engine's averages, unless the search has
 * stored it. The correlations come from a few random vectors, and are scaled to the standard errors of the
 * full evaluation. */
static bool estimate_noise_covariance(const ResponseContext *context, Error *error)
{
    const Search *search = context->search;
    const size_t count = context->count;
    double *covariance = record_optional(context->record, KEPT_NOISE, ENTRY_REAL, count * count);
    if (!covariance || covariance[0] != search->noise[0] * search->noise[0]) {
        Averages averages;
        TRY(evaluate_at_solution(context, WANT_NOISE, size_min(context->samples, FEW_SAMPLES), &averages,
                                 error));
        covariance = record_put(context->record, KEPT_NOISE, ENTRY_REAL, TABLE(count, count), NULL);
        TRY(record_check(context->record, error));
        for (size_t i = 0; averages.noise && i < count; i++)
            for (size_t j = 0; j < count; j++) {
                const double product = averages.noise[i] * averages.noise[j];
                const double correlation =
                    product > 0 ? averages.noise_covariance[i * count + j] / product : 0;
                covariance[i * count + j] = search->noise[i] * search->noise[j] * (i == j ? 1 : correlation);
            }
    }
    context->response->noise_covariance =
        pool_copy(&context->response->pool, covariance, count * count, sizeof(double));
    return pool_check(&context->response->pool, error);
}

/* Takes the approximate Hessian that Newton's method uses, from a single evaluation. */
static bool measure_rough_hessian(const ResponseContext *context, Error *error)
{
    Response *response = context->response;
    const Search *search = context->search;
    Averages averages;
    TRY(evaluate_at_solution(context, WANT_CURVATURE, size_min(context->samples, FEW_SAMPLES), &averages,
                             error));
    if (averages.curvature_kind == CURVATURE_NONE)
        return true;
    response->is_rough = averages.curvature_kind != CURVATURE_EXACT;
    response->hessian = ALLOC(&response->pool, double, context->count * context->count);
    return pool_check(&response->pool, error) &&
           curvature_estimate(&averages, search->spectra->scale, context->count, response->hessian, error);
}

/* Estimates the Hessian from `samples` random vectors. Leaves the response without a Hessian if the engine
 * lacks the memory for one. */
static bool measure_by_samples(const ResponseContext *context, size_t samples, Error *error)
{
    Response *response = context->response;
    const size_t count = context->count, square = count * count,
                 observed = count + context->observed <= MOST_COVARIANCE_TERMS ? context->observed : 0,
                 order = count + observed;
    const AveragesRequest request = {.wants = WANT_SAMPLED_HESSIAN | (observed ? WANT_OBSERVED : 0),
                                     .samples = samples};
    Averages averages;
    TRY(evaluator_averages(&context->evaluator, context->search->lambda, request, &averages, error));
    if (averages.curvature_kind == CURVATURE_NONE)
        return true;
    response->samples = samples;
    response->bias = averages.curvature_bias;
    response->hessian_error = 1e-12 * sqrt((double)count);
    response->hessian = ALLOC(&response->pool, double, square);
    response->deviation_count = averages.deviation_count;
    response->deviations = ALLOC(&response->pool, double, averages.deviation_count *square);
    response->observed_jacobian = observed ? ALLOC(&response->pool, double, count *observed) : NULL;
    TRY(pool_check(&response->pool, error));
    const double *scale = context->search->spectra->scale;
    covariance_rescale(response->hessian, averages.curvature, order, scale, count);
    for (size_t d = 0; d < averages.deviation_count; d++)
        covariance_rescale(response->deviations + d * square, averages.deviations + d * order * order, order,
                           scale, count);
    for (size_t j = 0; observed && j < count; j++)
        vector_copy(response->observed_jacobian + j * observed, averages.curvature + j * order + count,
                    observed);
    return true;
}

/* Measures the response, and chooses among the sampled, the exact and the approximate Hessian. With
 * `is_cheap`, the approximate Hessian is computed even if none is needed, for the warnings. */
static bool measure_with_engine(const ResponseContext *context, bool needs_hessian, bool may_sample,
                                bool is_cheap, Error *error)
{
    const Engine *engine = context->evaluator.engine;
    const bool is_sampled = context->samples > 0;
    double *sampling = open_sampling_state(context->search, context->record);
    TRY(record_check(context->record, error));
    if (!(sampling[SAMPLING_VECTORS] >= 0 && sampling[SAMPLING_VECTORS] <= 1e9))
        sampling[SAMPLING_VECTORS] = (double)hessian_samples_first(context->search, engine, context->samples);
    const size_t samples = needs_hessian && may_sample ? (size_t)sampling[SAMPLING_VECTORS] : 0;
    if (samples || !needs_hessian || is_sampled)
        TRY((!context->observed || measure_observed(context, sampling, error)) &&
            (!(needs_hessian && is_sampled) || estimate_noise_covariance(context, error)) &&
            (!samples || measure_by_samples(context, samples, error)));
    if (context->response->hessian || !(needs_hessian || is_cheap))
        return true;
    sampling[SAMPLING_VECTORS] = may_sample && needs_hessian ? 0 : sampling[SAMPLING_VECTORS];
    return (needs_hessian && !is_sampled ? measure_exactly : measure_rough_hessian)(context, error);
}

/* A quantum device gives no Hessian. If the system is small enough, rank 0 simulates the system with an
 * ordinary engine instead. */
static bool measure_by_simulation(ResponseContext context, bool needs_hessian, Notes *warnings, Error *error)
{
    const Engine *device = context.evaluator.engine;
    const Comm alone = COMM_ALONE;
    AT_SCOPE_END(engine_close)
    Engine simulator = {.problem = device->problem,
                        .comm = &alone,
                        .monitor = device->monitor,
                        .options = {.kernel = device->options.kernel}};
    if (!needs_hessian && !context.observed)
        return true;
    if (engine_open(&simulator, error) && simulator.work * (double)context.count <= SIMULATION_WORK) {
        context.evaluator.engine = &simulator;
        return measure_with_engine(&context, needs_hessian, false, false, error);
    }
    notes_add(warnings, "there are no error bars and no validation: a device gives no curvature, and "
                        "the problem is too large to compute it");
    return true;
}

bool response_measure(Response *response, const Search *search, const Evaluator *evaluator,
                      ResponseNeeds needs, Record *record, Notes *warnings, Error *error)
{
    const Engine *engine = evaluator->engine;
    const ResponseContext context = {
        response, search, *evaluator, record, search->count, search->problem->observed.count, needs.samples};
    const bool is_uncertain = search->problem->errors || search->progress->is_noisy;
    bool needs_hessian = needs.needs_hessian || (is_uncertain && (needs.wants_errors || needs.needs_errors));
    if (needs_hessian && context.count > MOST_COVARIANCE_TERMS) {
        notes_add(warnings, "there are no error bars: their limit is %d terms", MOST_COVARIANCE_TERMS);
        needs_hessian = false;
    }
    evaluator->announce(evaluator, "error bars");
    if (engine->type->is_external)
        return measure_by_simulation(context, needs_hessian, warnings, error);
    const bool is_cheap =
        !needs.samples && engine->work < CHEAP_WORK && context.count <= 300 && needs.wants_errors;
    return measure_with_engine(&context, needs_hessian, needs.may_sample, is_cheap, error);
}

bool response_refine(const Response *response, BarAccuracy accuracy, const Search *search,
                     const Engine *engine, ResponseNeeds needs, Record *record)
{
    double *sampling = response->samples ? open_sampling_state(search, record) : NULL;
    TRY(sampling);
    sampling[SAMPLING_VECTORS] =
        (double)hessian_samples_next(search, engine, needs.samples, response->samples, accuracy);
    return sampling[SAMPLING_VECTORS] != (double)response->samples;
}

void response_free(Response *response)
{
    pool_free(&response->pool);
}
