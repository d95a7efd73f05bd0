#include "run/simulation.h"

#include "base/random.h"
#include "base/vector.h"
#include "run/crew.h"
#include "run/sampling.h"

/* Shots measure each Pauli product by itself, so the engine is given the products as terms. */
bool simulation_prepare(Run *run, Error *error)
{
    TermList *observed = &run->problem.observed;
    if (!record_find(run->record, "problem/shots"))
        return true;
    const size_t count = terms_products(observed);
    *observed = (TermList){count, TAKE(&run->pool, int64_t, count + 1), TAKE(&run->pool, double, count),
                           observed->pauli};
    TRY(pool_check(&run->pool, error));
    vector_fill(observed->weight, 1, count);
    for (size_t p = 0; p <= count; p++)
        observed->start[p] = (int64_t)p;
    return true;
}

/* The stream is named by the product, so a term that is listed twice has one value. */
static double measure_product(const Pauli *pauli, double value, double shots, uint64_t seed)
{
    uint64_t name = 0;
    for (int limb = 0; limb < PAULI_LIMBS; limb++)
        name = scramble(scramble(name + pauli->x[limb] + 1) + pauli->z[limb]);
    Random random = random_stream(seed, name);
    return 2 * (double)random_binomial(&random, (int64_t)shots, fmin(fmax((1 + value) / 2, 0), 1)) / shots -
           1;
}

static void add_shot_noise(const Run *run, const TermList *terms, const Averages *averages, double *values,
                           double *errors)
{
    const double shots = record_number(run->record, "problem/shots", 1);
    for (size_t j = 0; j < terms->count; j++) {
        double variance = values[j] = 0;
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
            const double mean =
                measure_product(&terms->pauli[p], averages->observed[p], shots, run->settings.engine.seed);
            const double noise = averages->observed_noise ? averages->observed_noise[p] : 0;
            values[j] += terms->weight[p] * mean;
            /* Shots that all agree do not make a value certain: one more could have differed. */
            if (!pauli_is_identity(&terms->pauli[p]))
                variance += terms->weight[p] * terms->weight[p] *
                            (fmax(1 - mean * mean, 1 / shots) / shots + noise * noise);
        }
        errors[j] = sqrt(variance);
    }
}

static bool store_values(Run *run, const Averages *averages, Error *error)
{
    Record *record = run->record;
    TermList terms;
    TRY(terms_view(&terms, record, "problem/observed", error));
    const bool has_shots = record_find(record, "problem/shots"),
               is_noisy = run->engine.kind == ENGINE_TYPICALITY;
    double *values = record_put(record, "result/observed", ENTRY_REAL, VECTOR(terms.count),
                                has_shots ? NULL : averages->observed);
    double *errors = has_shots || is_noisy
                         ? record_put(record, "result/observed_error", ENTRY_REAL, VECTOR(terms.count),
                                      has_shots ? NULL : averages->observed_noise)
                         : NULL;
    TRY(record_check(record, error));
    if (has_shots && errors) {
        add_shot_noise(run, &terms, averages, values, errors);
        record_put_integer(record, "shots", (int64_t)record_number(record, "problem/shots", 0));
    }
    if (has_shots || is_noisy)
        record_put_integer(record, "seed", (int64_t)run->settings.engine.seed);
    return true;
}

static double energy_at_infinite_temperature(const Problem *problem)
{
    double energy = problem->prior.count ? term_identity(&problem->prior, 0) : 0;
    for (size_t j = 0; j < problem->count; j++)
        energy += problem->targets[j] * term_identity(&problem->terms, j);
    return energy;
}

bool simulation_run(Run *run, Error *error)
{
    const Problem *problem = &run->problem;
    Record *record = run->record;
    double *lambda =
        record_put(record, "result/lambda", ENTRY_REAL, VECTOR(problem->count), problem->targets);
    record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(problem->count), problem->targets);
    TRY(record_check(record, error));
    vector_scale(lambda, -problem->beta, problem->count);

    run->report.activity = "simulating";
    const Request request = {.wants = WANT_OBSERVED | WANT_VARIANCE};
    const size_t first = run->settings.samples ? run->settings.samples : PILOT_SAMPLES;
    Averages averages;
    TRY(crew_evaluate(run, lambda, sampling_request(run, request, first), &averages, error));
    if (run->engine.kind == ENGINE_TYPICALITY) {
        const size_t samples = sampling_enough(run, &problem->observed, averages.observed_noise, NULL);
        if (samples > first)
            TRY(crew_evaluate(run, lambda, sampling_request(run, request, samples), &averages, error));
        record_put_integer(record, "samples", (int64_t)samples);
    }
    record_put_real(record, "log_z", averages.potential);
    record_put_real(record, "energy",
                    problem->beta > 0 ? -averages.mean / problem->beta
                                      : energy_at_infinite_temperature(problem));
    record_put_real(record, "entropy", averages.entropy);
    record_put_real(record, "heat_capacity", averages.variance);
    return store_values(run, &averages, error);
}
