#include "run/forecast.h"

#include <math.h>

#include "base/host.h"
#include "base/random.h"
#include "engine/engine.h"
#include "model/correlators.h"
#include "run/sampling.h"

/* The largest models that are timed: each takes a fraction of a second, and is large enough to be typical. */
enum { TIMED_DENSE_SITES = 10, TIMED_SERIES_SITES = 14, TIMED_CLASSICAL_SITES = 18 };

enum { BYTES_A_WORD = 120 };

static bool stop_early(void *fraction_done, double fraction)
{
    *(double *)fraction_done = fraction;
    return false;
}

/* A chain with random couplings and fields. */
static bool make_chain(Problem *chain, double *lambda, const char *fields, Pool *pool, Error *error)
{
    Random random = random_stream(0, 0);
    for (int site = 0; site < chain->sites; site++)
        for (const char *letter = fields; *letter; letter++) {
            Pauli pauli = pauli_on_site((char)(*letter == 'B' ? 'Z' : *letter), site);
            const Pauli next = pauli_on_site('Z', (site + 1) % chain->sites);
            if (*letter == 'B')
                pauli_multiply(&pauli, &next);
            TRY(terms_begin(&chain->terms, pool, error) &&
                terms_extend(&chain->terms, pool, 1, &pauli, error));
            lambda[chain->count++] = 2 * random_uniform(&random) - 1;
        }
    return true;
}

/* This machine's time over the reference core's. */
static bool measure_pace(const Forecast *forecast, EngineOptions options, double *pace, Error *error)
{
    SCOPED_POOL(scratch);
    const Plan *plan = &forecast->plan;
    const int most = plan->is_classical ? TIMED_CLASSICAL_SITES
                     : plan->solver     ? TIMED_DENSE_SITES
                                        : TIMED_SERIES_SITES;
    double lambda[4 * TIMED_CLASSICAL_SITES], fraction = 1;
    Problem chain = {.task = TASK_SIMULATE,
                     .divergence = &divergence_kl,
                     .targets = lambda,
                     .beta = 1,
                     .sites = plan->qubits > most         ? most
                              : plan->qubits < BLOCK_BITS ? BLOCK_BITS
                                                          : plan->qubits};
    TRY(make_chain(&chain, lambda,
                   plan->is_classical  ? "BZ"
                   : forecast->is_real ? "BXZ"
                                       : "BXYZ",
                   &scratch, error));
    const Comm alone = COMM_ALONE;
    const Monitor monitor = {stop_early, &fraction};
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = &chain,
                     .comm = &alone,
                     .monitor = &monitor,
                     .options = {.kind = plan->solver || plan->is_classical ? ENGINE_DENSE : ENGINE_CHEBYSHEV,
                                 .kernel = options.kernel}};
    Averages averages;
    TRY(engine_open(&engine, error));
    const double start = host_seconds();
    TRY(engine.type->evaluate(&engine, lambda, (Request){0}, &averages, error) ||
        error->kind == ERROR_INTERRUPTED);
    *pace = (host_seconds() - start) / fraction / engine.work;
    return true;
}

/* The products of pairs of terms that newton measures. Only building them tells how many they are. */
static bool add_curvature_bytes(Plan *plan, Algebra *algebra, Error *error)
{
    SCOPED_POOL(scratch);
    Correlators correlators = {0};
    Stencil probe;
    if (plan->is_classical || plan->kind == ENGINE_TYPICALITY)
        return true;
    TRY(correlators_build(&correlators, algebra, error) &&
        stencil_outline(&probe, &scratch, algebra->set.words, algebra->set.count, plan->qubits,
                        !algebra->is_real, error));
    plan->bytes +=
        1.5 * sizeof(Contribution) * (double)(correlators.covariance.count + correlators.commutator.count) +
        BYTES_A_WORD * (double)probe.word_count + 2 * sizeof(double) * (double)probe.slot_count +
        6 * sizeof(double) * pow((double)algebra->terms.count, 2);
    return true;
}

bool forecast_make(Forecast *forecast, const Problem *problem, const Settings *settings, int ranks,
                   Error *error)
{
    if (settings->engine.kind == ENGINE_DEVICE)
        return REFUSE(
            error,
            "the time of a device cannot be planned; qis itself then needs one rank and little memory");
    AT_SCOPE_END(algebra_free) Algebra algebra;
    Workload workload;
    TRY(algebra_build(&algebra, problem, !settings->engine.ignores_symmetry, error) &&
        workload_of(&workload, problem, &algebra, &settings->engine, ranks, error));
    workload.samples = settings->samples ? settings->samples : PILOT_SAMPLES;
    *forecast = (Forecast){plan_choose(settings->engine.kind, &workload, INFINITY), algebra.is_real};
    double pace;
    TRY((settings->method != &method_newton || add_curvature_bytes(&forecast->plan, &algebra, error)) &&
        measure_pace(forecast, settings->engine, &pace, error));
    forecast->plan.seconds *= pace;
    return true;
}
