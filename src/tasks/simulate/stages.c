#include "tasks/simulate/stages.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/sampling.h"
#include "model/operators/polynomial.h"
#include "model/operators/term_store.h"
#include "tasks/simulate/expanded_simulation.h"

static const double LARGE_CANCELLATION = 1e7;

static bool append_square(TermList *terms, const Pauli *pauli, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    Polynomial square = {0}, factor = {0};
    return polynomial_append(&square, &scratch, (Monomial){1, 0, *pauli}, error) &&
           polynomial_append(&factor, &scratch, (Monomial){1, 0, *pauli}, error) &&
           polynomial_multiply(&square, &scratch, factor, error) &&
           polynomial_to_term(&square, terms, pool, error);
}

/* Shots measure each product by itself, so the engine is given the products as terms. On large spins their
 * squares follow, for the variances. */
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

/* The stream is named by the product, so a term that is listed twice has one value. The mean of one with many
 * outcomes is taken to be normal. */
static double measure_product(const Pauli *pauli, double value, double variance, double shots, uint64_t seed)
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

static void add_shot_noise(double shots, uint64_t seed, const TermList *terms, const Averages *averages,
                           double *values, double *errors)
{
    for (size_t j = 0; j < terms->count; j++) {
        double variance = values[j] = 0;
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            const bool is_large = pauli_has_large_spin(&terms->pauli[p]);
            const double value = averages->observed[p],
                         spread =
                             is_large
                                 ? fmax(averages->observed[terms_products(terms) + (size_t)p] - value * value,
                                        0)
                                 : 0,
                         mean = measure_product(&terms->pauli[p], value, spread, shots, seed);
            const double noise = averages->observed_noise ? averages->observed_noise[p] : 0;
            values[j] += terms->weight[p] * mean;
            /* Shots that all agree do not make a value certain: one more could have differed. */
            if (!pauli_is_identity(&terms->pauli[p]))
                variance += terms->weight[p] * terms->weight[p] *
                            (fmax(is_large ? spread : 1 - mean * mean, 1 / shots) / shots + noise * noise);
        }
        errors[j] = sqrt(variance);
    }
}

static bool store_values(Record *record, const Engine *engine, const Averages *averages, Error *error)
{
    TermList terms;
    TRY(terms_view(&terms, record, "problem/observed", engine->problem->sites, error));
    const bool has_shots = record_find(record, "problem/shots"), is_noisy = averages->observed_noise;
    double *values = record_put(record, "result/observed", ENTRY_REAL, VECTOR(terms.count),
                                has_shots ? NULL : averages->observed);
    double *errors = has_shots || is_noisy
                         ? record_put(record, "result/observed_error", ENTRY_REAL, VECTOR(terms.count),
                                      has_shots ? NULL : averages->observed_noise)
                         : NULL;
    TRY(record_check(record, error));
    if (has_shots && errors) {
        add_shot_noise(record_number(record, "problem/shots", 1), engine->options.seed, &terms, averages,
                       values, errors);
        record_put_integer(record, "shots", (int64_t)record_number(record, "problem/shots", 0));
    }
    if (has_shots || is_noisy)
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

/* A high power of a large spin is a sum of far larger products, which cancel in the states that matter. */
static void warn_of_rounding(const Problem *problem, const Averages *averages, Notes *warnings)
{
    double of_levels = problem_prior_ceiling(problem) -
                       (problem->prior.count ? problem->beta * term_identity(&problem->prior, 0) : 0),
           of_values = 0;
    for (size_t j = 0; j < problem->count; j++)
        of_levels += problem->beta * fabs(problem->targets[j]) * term_bound(&problem->terms, j);
    for (size_t j = 0; j < problem->observed.count; j++)
        if (term_bound(&problem->observed, j) > LARGE_CANCELLATION * fmax(fabs(averages->observed[j]), 1))
            of_values = fmax(of_values, term_bound(&problem->observed, j));
    if (of_levels > 100 * LARGE_CANCELLATION)
        notes_add(warnings,
                  "the terms are so large that rounding may shift each level of beta H by %.0e. That matters "
                  "unless their gaps are far wider",
                  1e-15 * of_levels);
    if (of_values > 0)
        notes_add(warnings, "a term's value is so small beside its range that rounding may change it by %.0e",
                  1e-15 * of_values);
}

/* Monte Carlo knows no partition function. */
static void store_noise(Record *record, const Problem *problem, const Averages *averages, Notes *warnings)
{
    record_remove(record, "log_z");
    record_remove(record, "entropy");
    record_put_real(record, "energy_error", problem->beta > 0 ? averages->mean_noise / problem->beta : 0);
    record_put_real(record, "heat_capacity_error", averages->variance_noise);
    if (averages->doubt)
        notes_add(warnings, "%s", averages->doubt);
}

/* Its beta was only a means. The variance is that of the levels that were mixed, in units of 1 / beta. */
static void store_ground(Record *record, const Problem *problem, const Averages *averages, Notes *warnings)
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

/* Stores the given coefficients as the result, and gives lambda = -beta times those. */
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
        store_noise(record, problem, averages, run->warnings);
    if (problem->is_at_ground)
        store_ground(record, problem, averages, run->warnings);
    return store_values(record, run->evaluator->engine, averages, error);
}

/* Unless --samples fixes their number, a first evaluation with few samples tells how many are needed. */
bool simulation_by_averages(TaskRun *run, Error *error)
{
    const Engine *engine = run->evaluator->engine;
    const Request request = {.wants = WANT_OBSERVED | WANT_VARIANCE};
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

bool simulation_by_series(TaskRun *run, Error *error)
{
    SCOPED_POOL(scratch);
    double *lambda;
    Averages averages;
    TRY(store_lambda(run, &lambda, error) && expanded_simulate(run, lambda, &scratch, &averages, error) &&
        store_results(run, &averages, error));
    expanded_compare_with_shots(run->record, run->evaluator->engine, run->warnings);
    return true;
}
