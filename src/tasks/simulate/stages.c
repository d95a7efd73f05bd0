#include "tasks/simulate/stages.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/expansion/forward.h"
#include "engine/sampling.h"
#include "model/operators/polynomial.h"
#include "model/operators/term_store.h"
#include "tasks/common/series_growth.h"

/* A sum whose summands exceed the result by more than this factor loses enough digits to deserve a
 * warning. */
static const double LARGE_CANCELLATION = 1e7;

/* Appends the square of a product of spin operators to `terms`, as a new term. */
static bool append_square(TermList *terms, const Pauli *pauli, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    Polynomial square = {0}, factor = {0};
    return polynomial_append(&square, &scratch, (Monomial){1, 0, *pauli}, error) &&
           polynomial_append(&factor, &scratch, (Monomial){1, 0, *pauli}, error) &&
           polynomial_multiply(&square, &scratch, factor, error) &&
           polynomial_to_term(&square, terms, pool, error);
}

/* An experiment measures each Pauli product separately, so each becomes an observable. If there are spins
 * above 1/2, the squares of the products are appended too, to give the products' variances. */
bool simulation_prepare(Problem *problem, const Record *record, Pool *pool, Error *error)
{
    const TermList rows = problem->observed;
    TermList *observed = &problem->observed;
    if (!record_find(record, "problem/shots"))
        return true;
    *observed = (TermList){0};
    for (size_t p = 0; p < terms_products(&rows); p++)
        TRY(terms_begin(observed, pool, error) && terms_extend(observed, pool, 1, &rows.pauli[p], error));
    for (size_t p = 0; problem->spins.count && p < terms_products(&rows); p++)
        TRY(append_square(observed, &rows.pauli[p], pool, error));
    return true;
}

/* Draws the mean of `shots` measurements of a product: binomially for spins 1/2, and from a normal
 * distribution for larger spins, which have many outcomes. The random stream depends only on the seed and
 * the product, so a term that is listed twice gets the same value. */
static double draw_product_mean(const Pauli *pauli, double value, double variance, double shots,
                                uint64_t seed)
{
    uint64_t name = 0;
    for (int limb = 0; limb < PAULI_LIMBS; limb++)
        name = scramble(scramble(name + pauli->x[limb] + 1) + pauli->z[limb]);
    for (int i = 0; i < MOST_FAR_FACTORS && pauli->far[i]; i++)
        name = scramble(name + pauli->far[i]);
    Random random = random_stream(seed, name);
    if (pauli_has_large_spin(pauli))
        return value + sqrt(variance / shots) * random_normal(&random);
    return 2 * (double)random_binomial(&random, (int64_t)shots, fmin(fmax((1 + value) / 2, 0), 1)) / shots -
           1;
}

/* Sets values[j] to a simulated measurement of term j, with `shots` shots for each of its products, and
 * errors[j] to the standard error of that measurement. */
static void add_shot_noise(double shots, uint64_t seed, const TermList *terms, const Averages *averages,
                           double *values, double *errors)
{
    for (size_t j = 0; j < terms->count; j++) {
        double variance = values[j] = 0;
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            const bool is_large = pauli_has_large_spin(&terms->pauli[p]);
            const double value = averages->observed[p];
            const double square = is_large ? averages->observed[terms_products(terms) + (size_t)p] : 0;
            const double shot_variance = fmax(square - value * value, 0);
            const double mean = draw_product_mean(&terms->pauli[p], value, shot_variance, shots, seed);
            const double noise = averages->observed_noise ? averages->observed_noise[p] : 0;
            values[j] += terms->weight[p] * mean;
            /* The variance is at least 1 / shots: even if all shots agree, one more could have differed. */
            if (!pauli_is_identity(&terms->pauli[p]))
                variance +=
                    terms->weight[p] * terms->weight[p] *
                    (fmax(is_large ? shot_variance : 1 - mean * mean, 1 / shots) / shots + noise * noise);
        }
        errors[j] = sqrt(variance);
    }
}

/* Stores the average of each observed term, with the noise of --shots if that is given. Stores error bars too
 * if there are shots or the engine samples. */
static bool store_values(Record *record, const Engine *engine, const Averages *averages, Error *error)
{
    TermList terms;
    TRY(terms_view(&terms, record, "problem/observed", engine->problem->sites, error));
    const bool has_shots = record_find(record, "problem/shots"), is_noisy = averages->observed_noise;
    double *values = record_put(record, "result/observed", ENTRY_REAL, VECTOR(terms.count),
                                has_shots ? NULL : averages->observed);
    if (!has_shots && !is_noisy)
        return record_check(record, error);
    double *errors = record_put(record, "result/observed_error", ENTRY_REAL, VECTOR(terms.count),
                                has_shots ? NULL : averages->observed_noise);
    TRY(record_check(record, error));
    if (has_shots) {
        const double shots = record_number(record, "problem/shots", 1);
        add_shot_noise(shots, engine->options.seed, &terms, averages, values, errors);
        record_put_integer(record, "shots", (int64_t)shots);
    }
    record_put_integer(record, "seed", (int64_t)engine->options.seed);
    return true;
}

static double energy_at_infinite_temperature(const Problem *problem)
{
    double energy = problem->prior.count ? term_identity(&problem->prior, 0) : 0;
    for (size_t j = 0; j < problem->count; j++)
        energy += problem->targets[j] * term_identity(&problem->terms, j);
    return energy;
}

/* Warns if rounding affects the energy levels or the averages. That can happen for a high power of a large
 * spin, such as Sz^6: it is stored as a sum of products with large weights, which almost cancel in the
 * occupied states. */
static void warn_of_rounding(const Problem *problem, const Averages *averages, Notes *warnings)
{
    double level_scale = problem_prior_ceiling(problem) -
                         (problem->prior.count ? problem->beta * term_identity(&problem->prior, 0) : 0),
           value_scale = 0;
    for (size_t j = 0; j < problem->count; j++)
        level_scale += problem->beta * fabs(problem->targets[j]) * term_bound(&problem->terms, j);
    for (size_t j = 0; j < problem->observed.count; j++)
        if (term_bound(&problem->observed, j) > LARGE_CANCELLATION * fmax(fabs(averages->observed[j]), 1))
            value_scale = fmax(value_scale, term_bound(&problem->observed, j));
    if (level_scale > 100 * LARGE_CANCELLATION)
        notes_add(warnings,
                  "the terms are so large that rounding may shift each level of beta H by %.0e. That matters "
                  "unless their gaps are far wider",
                  1e-15 * level_scale);
    if (value_scale > 0)
        notes_add(warnings, "a term's value is so small beside its range that rounding may change it by %.0e",
                  1e-15 * value_scale);
}

/* Removes ln Z and the entropy from the record, since Monte Carlo gives neither. Stores the statistical
 * errors of the energy and the heat capacity, and passes on the sampler's warning. */
static void adapt_summary_to_monte_carlo(Record *record, const Problem *problem, const Averages *averages,
                                         Notes *warnings)
{
    record_remove(record, "log_z");
    record_remove(record, "entropy");
    record_put_real(record, "energy_error", problem->beta > 0 ? averages->mean_noise / problem->beta : 0);
    record_put_real(record, "heat_capacity_error", averages->variance_noise);
    if (averages->warning)
        notes_add(warnings, "%s", averages->warning);
}

/* Corrects the results for a ground state (--beta inf), which was computed at a large finite beta. The
 * variance of beta H then measures the spread of the lowest levels that were mixed. */
static void store_ground_state(Record *record, const Problem *problem, const Averages *averages,
                               Notes *warnings)
{
    double *lambda = record_require(record, "result/lambda", ENTRY_REAL, problem->count);
    for (size_t j = 0; lambda && j < problem->count; j++)
        lambda[j] = lambda[j] == 0 ? 0 : copysign(INFINITY, lambda[j]);
    record_remove(record, "log_z");
    record_put_real(record, "heat_capacity", 0);
    record_put_real(record, "degeneracy", round(exp(averages->entropy + problem_idle_entropy(problem))));
    if (averages->variance > 1e-4)
        notes_add(warnings,
                  "the lowest levels differ by about %.1e. That is too near to rounding to part them, so "
                  "they are mixed",
                  2 * sqrt(averages->variance) / problem->beta);
}

/* Stores the given coefficients as the result, and lambda = -beta times the coefficients. */
static bool store_lambda(const TaskRun *run, double **lambda, Error *error)
{
    const Problem *problem = run->problem;
    *lambda = record_put(run->record, "result/lambda", ENTRY_REAL, VECTOR(problem->count), problem->targets);
    record_put(run->record, "result/coefficient", ENTRY_REAL, VECTOR(problem->count), problem->targets);
    TRY(record_check(run->record, error));
    vector_scale(*lambda, -problem->beta, problem->count);
    run->evaluator->announce(run->evaluator, "simulating");
    return true;
}

/* Stores ln Z, the energy, the entropy, the heat capacity and the averages of the observed terms. */
static bool store_results(const TaskRun *run, const Averages *averages, Error *error)
{
    const Problem *problem = run->problem;
    Record *record = run->record;
    if (problem->spins.count && !problem->is_at_ground)
        warn_of_rounding(problem, averages, run->warnings);
    record_put_real(record, "log_z", averages->potential + problem_idle_entropy(problem));
    record_put_real(record, "energy",
                    problem->beta > 0 ? -averages->mean / problem->beta
                                      : energy_at_infinite_temperature(problem));
    record_put_real(record, "entropy", averages->entropy + problem_idle_entropy(problem));
    record_put_real(record, "heat_capacity", averages->variance);
    if (isnan(averages->potential))
        adapt_summary_to_monte_carlo(record, problem, averages, run->warnings);
    if (problem->is_at_ground)
        store_ground_state(record, problem, averages, run->warnings);
    return store_values(record, run->evaluator->engine, averages, error);
}

/* For an engine that samples, a first evaluation with few samples shows how many are needed, unless
 * --samples fixes their number. */
bool simulation_by_averages(TaskRun *run, Error *error)
{
    const Engine *engine = run->evaluator->engine;
    const AveragesRequest request = {.wants = WANT_OBSERVED | WANT_VARIANCE};
    const size_t given = run->settings->samples, first = given ? given : sampling_pilot(engine);
    double *lambda;
    Averages averages;
    TRY(store_lambda(run, &lambda, error) &&
        evaluator_averages(run->evaluator, lambda, sampling_request(engine, request, first), &averages,
                           error));
    const size_t samples =
        given || !first ? first
                        : sampling_enough(engine, &run->problem->observed, averages.observed_noise, NULL);
    TRY(samples <= first || evaluator_averages(run->evaluator, lambda,
                                               sampling_request(engine, request, samples), &averages, error));
    if (first)
        record_put_integer(run->record, "samples", (int64_t)samples);
    run->status = STATUS_CONVERGED;
    return store_results(run, &averages, error);
}

/* Sums the linked-cluster expansion of the thermal averages. Fills the averages, with arrays from `pool`, and
 * stores result/truncation. The status is "stalled" if the accuracy was not reached. */
static bool sum_forward_series(TaskRun *run, const double *lambda, Pool *pool, Averages *averages,
                               Error *error)
{
    const Evaluator *evaluator = run->evaluator;
    Record *record = run->record;
    const Engine *engine = evaluator->engine;
    const Problem *problem = engine->problem;
    const Series *series = expansion_series(engine, DIRECTION_FORWARD);
    const double shots = record_number(record, "problem/shots", 0);
    /* The rows of the output table. With --shots, problem->observed has their single Pauli products
     * instead. */
    TermList rows;
    SeriesInput *input;
    TRY(terms_view(&rows, record, "problem/observed", problem->sites, error) &&
        expansion_input(evaluator->engine, DIRECTION_FORWARD, &input, error));
    double *values = ALLOC(pool, double, problem->observed.count), *errors = ALLOC(pool, double, rows.count);
    TRY(pool_check(pool, error));
    const double noise = shots > 0 && engine->options.expansion.accuracy == 0 ? 1 / sqrt(shots) : 0;
    for (size_t j = 0; j < rows.count; j++)
        for (int64_t p = rows.start[j]; p < rows.start[j + 1]; p++)
            errors[j] = hypot(errors[j], pauli_is_identity(&rows.pauli[p]) ? 0 : noise * rows.weight[p]);
    forward_set_coefficients(&input->operators, lambda);
    forward_tighten_accuracy(input, &rows, requested_accuracy(engine), errors);
    const SeriesJob job = forward_job(fmax(requested_accuracy(engine), noise / 5));
    TRY(series_growth_run(evaluator, &job, error));

    double *truncation = record_put(record, "result/truncation", ENTRY_REAL, VECTOR(rows.count), NULL);
    TRY(record_check(record, error));
    forward_read(series, &problem->observed, values, NULL);
    forward_read(series, &rows, NULL, truncation);
    *averages = (Averages){.observed = values};
    forward_read_sums(series, lambda, averages);
    series_growth_store(record, series, forward_truncation_of_sums(series));
    series_growth_warn(series, record, run->warnings);
    run->status = series->end == SERIES_COMPLETE ? STATUS_CONVERGED : STATUS_STALLED;
    if (series->end == SERIES_COMPLETE)
        record_remove(record, EXPANSION_STATE);
    return true;
}

bool simulation_by_series(TaskRun *run, Error *error)
{
    SCOPED_POOL(scratch);
    double *lambda;
    Averages averages;
    TRY(store_lambda(run, &lambda, error) && sum_forward_series(run, lambda, &scratch, &averages, error) &&
        store_results(run, &averages, error));
    const Entry *truncation = record_find(run->record, "result/truncation");
    const size_t count = entry_count(truncation);
    if (engine_has_fixed_order(run->evaluator->engine))
        warn_of_large_truncations(run->evaluator->engine->options.expansion.order, truncation->data,
                                  record_optional(run->record, "result/observed_error", ENTRY_REAL, count),
                                  count, run->warnings);
    return true;
}
