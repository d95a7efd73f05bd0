#include "tasks/common/check/shot_check.h"

#include "base/vector.h"
#include "model/check/far_pairs.h"
#include "stats/goodness.h"
#include "tasks/common/check/measurement.h"
#include "tasks/common/check/verdict.h"

/* About how much one rare outcome changes a sum over shots. An outcome of two or three spins changes a
 * product by 2, and its correction by as much. */
static const double RARE_OUTCOME_SIZE = 4;

/* In the test of a quantum model, the patches and the pass over the shots may each take WORK_FRACTION of the
 * fit's core-seconds, within the limits FREE_WORK and MOST_WORK. They run on one rank. */
static const double WORK_FRACTION = 0.07, FREE_WORK = 0.08, MOST_WORK = 3;
/* An expansion for the predictions may take this fraction of the fit's core-seconds, or FREE_SERIES_WORK. */
static const double SERIES_FRACTION = 0.15, FREE_SERIES_WORK = 2;
/* The seconds that one test of a quantum model takes in each distinct shot. */
static const double TEST_SECONDS = 1e-8;
enum { FEWEST_TESTS = 64, MOST_TESTS = 2000 };
/* The least variance in one shot that is assumed when the tests are weighed. */
static const double LEAST_VARIANCE = 0.03;
/* An exact prediction may be off by this much, from rounding and from a series that is cut off. */
static const double LEAST_TOLERANCE = 1e-7;

typedef struct {
    Pool pool;
    const TaskRun *run;
    const double *couplings;
    ModelProducts model;
    ShotTests tests;
} ShotCheck;

static void shot_check_free(ShotCheck *self)
{
    pool_free(&self->model.pool);
    pool_free(&self->pool);
}

/* Whether all shots are in one basis, in which the model is diagonal. */
static bool is_classical(const ModelProducts *model)
{
    const PackedShots *shots = &model->problem->tested_shots;
    for (int site = 0; site < model->problem->sites; site++)
        TRY(!model->letters[site] || model->letters[site] == measured_letter(model, shots, 0, site));
    return packed_shots_have_one_basis(shots, (size_t)model->problem->sites);
}

/* Allocates the sums and the arrays for the listed products. `pool_weights` gets the array of those weights.
 */
static bool open_tests(ShotCheck *self, double **pool_weights, Error *error)
{
    ShotTests *tests = &self->tests;
    const size_t count = tests->products.count;
    *pool_weights = ALLOC(&self->pool, double, count);
    tests->sums = (ResidualSums){.count = count,
                                 .pool_weights = *pool_weights,
                                 .has_blocks = self->run->problem->tested_shots.correlation.block_length};
    residual_sums_open(&tests->sums, &self->pool);
    tests->rare_sizes = ALLOC(&self->pool, double, count);
    tests->tolerances = ALLOC(&self->pool, double, count);
    return pool_check(&self->pool, error);
}

static bool test_classical_model(ShotCheck *self, Error *error)
{
    const Problem *problem = self->run->problem;
    ShotTests *tests = &self->tests;
    double *pool_weights;
    size_t most;
    TRY(score_tests_affordable(problem, self->couplings, &most, error) &&
        unfitted_products_list(&tests->products, &self->model, &problem->tested_shots, most, &self->pool,
                               error) &&
        open_tests(self, &pool_weights, error));
    const size_t count = tests->products.count;
    tests_sort_by_shape(tests->products.items, count, sizeof *tests->products.items);
    for (size_t a = 0; a < count; a++)
        pool_weights[a] = unfitted_pool_weight(&tests->products.items[a]);
    vector_fill(tests->rare_sizes,
                RARE_OUTCOME_SIZE * correlation_inflation(problem->tested_shots.correlation), count);
    EngineCall call = {REQUEST_SCORE_TESTS,
                       self->couplings,
                       problem->count,
                       tests->products.items,
                       count * sizeof *tests->products.items,
                       tests->sums.numbers,
                       tests->sums.size * sizeof(double),
                       .evaluations = 0};
    return !count || self->run->evaluator->call(self->run->evaluator, &call, error);
}

/* Sets how much a rare outcome changes each residual, and estimates its standard error. */
static void estimate_sizes(const ShotCheck *self, const TestedObservables *observables,
                           const MeasuredProduct *measured, double *errors)
{
    const double inflation = correlation_inflation(self->run->problem->tested_shots.correlation);
    for (size_t a = 0; a < observables->count; a++) {
        const struct Summand *summands = observables->summands + observables->items[a].first;
        for (size_t k = 0; k < observables->items[a].count; k++) {
            const double size =
                inflation * fabs(summands[k].weight) / fmax(measured[summands[k].product].shots, 1e-300);
            self->tests.rare_sizes[a] = fmax(self->tests.rare_sizes[a], RARE_OUTCOME_SIZE * size);
        }
        const MeasuredProduct own = measured[summands->product];
        errors[a] =
            sqrt(inflation * fmax(observables->items[a].variance, LEAST_VARIANCE) / fmax(own.shots, 1));
    }
}

static bool test_quantum_model(ShotCheck *self, double fit_work, size_t samples, Error *error)
{
    const Problem *problem = self->run->problem;
    const PackedShots *shots = &problem->tested_shots;
    const double work = fmin(fmax(WORK_FRACTION * fit_work, FREE_WORK), MOST_WORK),
                 most = fmin(fmax(work / (TEST_SECONDS * (double)shots->count), FEWEST_TESTS), MOST_TESTS);
    ShotTests *tests = &self->tests;
    TestedObservables observables;
    double *pool_weights;
    TRY(unfitted_products_list(&tests->products, &self->model, shots, (size_t)most, &self->pool, error) &&
        patches_build_observables(&observables, &self->model, &tests->products, self->run->evaluator->engine,
                                  work, &self->pool, error));
    const size_t count = tests->products.count = observables.count;
    if (!count)
        return true;
    MeasuredProduct *measured = ALLOC(&self->pool, MeasuredProduct, observables.product_count);
    double *errors = ALLOC(&self->pool, double, count), *lambda = ALLOC(&self->pool, double, problem->count);
    TRY(open_tests(self, &pool_weights, error));
    tests_sort_by_shape(observables.items, count, sizeof *observables.items);
    measurement_find_means(shots, &observables, measured);
    estimate_sizes(self, &observables, measured, errors);
    vector_add(lambda, -1, self->couplings, problem->count);
    TRY(predictions_find(self->run->evaluator, lambda, &observables, errors,
                         (PredictionEffort){samples, fmax(SERIES_FRACTION * fit_work, FREE_SERIES_WORK)},
                         tests->tolerances, error));
    for (size_t a = 0; a < count; a++) {
        TestedObservable *item = &observables.items[a];
        tests->products.items[a] = item->product;
        tests->tolerances[a] = isfinite(item->prediction + tests->tolerances[a])
                                   ? tests->tolerances[a] + LEAST_TOLERANCE
                                   : INFINITY;
        item->prediction = isfinite(item->prediction) ? item->prediction : 0;
        /* These weights make the pooled residual most sensitive to readout errors, the commonest fault. */
        pool_weights[a] = item->product.shape != SHAPE_FAR_PAIR && tests->tolerances[a] < errors[a] / 4
                              ? item->readout_response / pow(errors[a], 2)
                              : 0;
    }
    return measurement_sum_residuals(shots, &observables, measured, &tests->sums, error);
}

bool shot_check_run(const TaskRun *run, const double *couplings, double fit_work, size_t samples,
                    Error *error)
{
    AT_SCOPE_END(shot_check_free) ShotCheck self = {.run = run, .couplings = couplings};
    /* A run of an older release may have the number of its shots, but not the shots themselves. */
    if (record_find(run->record, "shots"))
        goodness_clear(run->record);
    if (!run->problem->tested_shots.has_shots)
        return true;
    record_remove(run->record, "checked_terms");
    record_remove(run->record, "result/check/");
    if (!run->settings->wants_check || !status_meets_tolerance(run->status))
        return true;
    if (record_find(run->record, "check/has_hidden_sites")) {
        notes_add(run->warnings,
                  "the model is unchecked, since the prior acts on sites that no fitted term names");
        return true;
    }
    run->evaluator->announce(run->evaluator, "checking the model");
    TRY(model_products_list(&self.model, run->problem, couplings, error));
    if (is_classical(&self.model) ? test_classical_model(&self, error)
                                  : test_quantum_model(&self, fit_work, samples, error))
        return !self.tests.products.count ||
               verdict_store(&self.tests, run->problem, run->record, run->warnings, error);
    /* A test that is out of reach must not cost the user the fit. */
    TRY(error->kind != ERROR_INTERRUPTED);
    notes_add(run->warnings, "the model is unchecked: %s", error->message);
    return true;
}
