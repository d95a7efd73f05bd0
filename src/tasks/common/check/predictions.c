#include "tasks/common/check/predictions.h"

#include "base/vector.h"
#include "engine/expansion/expansion.h"
#include "engine/expansion/forward.h"
#include "engine/planner.h"
#include "engine/sampling.h"

/* The accuracy that is asked of an exact engine. */
static const double EXACT_ACCURACY = 1e-8;
/* An expansion aims at a fifth of this fraction of an observable's standard error. */
static const double ERROR_FRACTION = 0.5;
/* A prediction by random vectors may be off by this many of its standard errors. */
static const double NOISE_TOLERANCE = 3;

/* The arguments of REQUEST_PREDICTIONS. The result has a prediction for each observable, and then a tolerance
 * for each. */
typedef struct {
    PredictionEffort effort;
    size_t summand_count;
    struct PredictedSummand {
        Pauli product;
        double weight;
        double error; /* for the first summand of an observable, its standard error; else 0 */
    } summands[];
} PredictionRequest;

bool predictions_find(const Evaluator *evaluator, const double *lambda, TestedObservables *observables,
                      const double *errors, PredictionEffort effort, double *tolerances, Error *error)
{
    SCOPED_POOL(scratch);
    PredictionRequest *request =
        pool_alloc(&scratch, 1, sizeof *request + observables->summand_count * sizeof *request->summands);
    double *results = ALLOC(&scratch, double, 2 * observables->count);
    size_t count = 0;
    TRY(pool_check(&scratch, error));
    request->effort = effort;
    for (size_t a = 0; a < observables->count; a++) {
        const TestedObservable *item = &observables->items[a];
        count += isnan(item->prediction) != 0;
        for (size_t k = 0; isnan(item->prediction) && k < item->count; k++) {
            const struct Summand *summand = &observables->summands[item->first + k];
            request->summands[request->summand_count++] = (struct PredictedSummand){
                observables->products[summand->product], summand->weight, k ? 0 : errors[a]};
        }
    }
    EngineCall call = {REQUEST_PREDICTIONS,
                       lambda,
                       evaluator->engine->problem->count,
                       request,
                       sizeof *request + request->summand_count * sizeof *request->summands,
                       results,
                       2 * count * sizeof *results,
                       .evaluations = 0};
    TRY(!count || evaluator->call(evaluator, &call, error));
    for (size_t a = 0, next = 0; a < observables->count; a++)
        if (isnan(observables->items[a].prediction)) {
            observables->items[a].prediction = results[next];
            tolerances[a] = results[count + next++];
        }
    return true;
}

/* Makes the request's observables the problem's observed terms. `goals` gets ERROR_FRACTION times their
 * errors. */
static bool list_observed(const PredictionRequest *request, TermList *observed, double **goals, Pool *pool,
                          Error *error)
{
    for (const struct PredictedSummand *summand = request->summands;
         summand < request->summands + request->summand_count; summand++) {
        if (summand->error > 0) {
            TRY(terms_begin(observed, pool, error) && RESERVE(pool, *goals, observed->count, error));
            (*goals)[observed->count - 1] = ERROR_FRACTION * summand->error;
        }
        TRY(terms_extend(observed, pool, summand->weight, &summand->product, error));
    }
    return true;
}

static bool set_up_series(Engine *engine, const double *lambda, const double *goals, Error *error)
{
    SeriesInput *input;
    TRY(expansion_input(engine, DIRECTION_FORWARD, &input, error));
    forward_set_coefficients(&input->operators, lambda);
    forward_tighten_accuracy(input, &engine->problem->observed, EXACT_ACCURACY, goals);
    return true;
}

static bool predict_by_series(Engine *engine, const double *lambda, const double *goals, double most_work,
                              double *results, Error *error)
{
    const TermList *observed = &engine->problem->observed;
    const Series *series = expansion_series(engine, DIRECTION_FORWARD);
    SeriesJob job = forward_job(INFINITY);
    job.most_work = most_work;
    TRY(comm_agree(engine->comm, !comm_is_root(engine->comm) || set_up_series(engine, lambda, goals, error),
                   error) &&
        expansion_begin(engine, &job, NULL, error));
    while (!series->end)
        TRY(expansion_step(engine, DIRECTION_FORWARD, error));
    forward_read(series, observed, results, results + observed->count);
    return true;
}

static bool predict_by_averages(Engine *engine, const double *lambda, size_t samples, double *results,
                                Error *error)
{
    const size_t count = engine->problem->observed.count;
    const AveragesRequest request = {.wants = WANT_OBSERVED, .accuracy = EXACT_ACCURACY};
    Averages averages;
    TRY(engine->type->evaluate(engine, lambda, sampling_request(engine, request, samples), &averages, error));
    for (size_t a = 0; comm_is_root(engine->comm) && a < count; a++) {
        results[a] = averages.observed[a];
        results[count + a] = averages.observed_noise ? NOISE_TOLERANCE * averages.observed_noise[a] : 0;
    }
    return true;
}

bool predictions_answer(Engine *engine, EngineCall *call, Error *error)
{
    SCOPED_POOL(scratch);
    const PredictionRequest *request = call->arguments;
    Problem problem = *engine->problem;
    double *goals = NULL;
    problem.observed = (TermList){0};
    problem.records = (PackedShots){0};
    problem.covariance = NULL;
    AT_SCOPE_END(engine_close)
    Engine second = {.problem = &problem,
                     .comm = engine->comm,
                     .monitor = engine->monitor,
                     .options = engine->options,
                     .memory = engine->memory};
    second.options.needs_parts = second.options.needs_curvature = false;
    second.options.expansion = (ExpansionOptions){0};
    TRY(comm_agree(engine->comm, list_observed(request, &problem.observed, &goals, &scratch, error), error) &&
        engine_open(&second, error));
    return engine_answers(second.type, REQUEST_SERIES)
               ? predict_by_series(&second, call->parameters, goals, request->effort.most_work, call->result,
                                   error)
               : predict_by_averages(&second, call->parameters, request->effort.samples, call->result, error);
}
