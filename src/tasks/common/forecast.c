#include "tasks/common/forecast.h"

#include <math.h>
#include <unistd.h>

#include "base/host.h"
#include "base/random.h"
#include "engine/planner.h"
#include "engine/sampling.h"
#include "tasks/curve/refinement.h"

/* The largest models that are timed: each takes a fraction of a second, and is large enough to be typical. */
enum { TIMED_DENSE_SITES = 10, TIMED_SERIES_SITES = 14, TIMED_CLASSICAL_SITES = 18 };

static const double TIMING_SECONDS = 0.03;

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
static bool measure_pace(const Plan *plan, EngineOptions options, double *pace, Error *error)
{
    SCOPED_POOL(scratch);
    const int most = plan->is_classical ? TIMED_CLASSICAL_SITES
                     : plan->solver     ? TIMED_DENSE_SITES
                                        : TIMED_SERIES_SITES;
    double lambda[4 * TIMED_CLASSICAL_SITES], fraction = 1;
    Problem chain = {.direction = DIRECTION_FORWARD,
                     .divergence = &divergence_kl,
                     .targets = lambda,
                     .beta = 1,
                     .sites = plan->qubits > most         ? most
                              : plan->qubits < BLOCK_BITS ? BLOCK_BITS
                                                          : plan->qubits};
    TRY(make_chain(&chain, lambda,
                   plan->is_classical ? "BZ"
                   : plan->is_real    ? "BXZ"
                                      : "BXYZ",
                   &scratch, error));
    const Comm alone = COMM_ALONE;
    const Monitor monitor = {stop_early, &fraction};
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = &chain,
                     .comm = &alone,
                     .monitor = &monitor,
                     .options = {.name = plan->solver || plan->is_classical ? "dense" : "chebyshev",
                                 .kernel = options.kernel}};
    Averages averages;
    TRY(engine_open(&engine, error));
    /* The quickest of a few, since the first meets cold caches and any may meet another process. */
    *pace = INFINITY;
    for (const double first = host_seconds(); isinf(*pace) || host_seconds() - first < TIMING_SECONDS;) {
        const double start = host_seconds();
        TRY(engine.type->evaluate(&engine, lambda, (Request){0}, &averages, error) ||
            error->kind == ERROR_INTERRUPTED);
        *pace = fmin(*pace, (host_seconds() - start) / fraction / engine.work);
    }
    return true;
}

bool forecast_make(Plan *plan, const Problem *problem, const Settings *settings, int ranks, Error *error)
{
    const Demand demand = {.problem = problem,
                           .options = &settings->engine,
                           .ranks = ranks,
                           .memory = host_node_memory() / fmin(ranks, (double)sysconf(_SC_NPROCESSORS_ONLN)),
                           .samples = settings->samples ? settings->samples : PILOT_SAMPLES,
                           .counts_curvature = settings->engine.needs_curvature,
                           .counts_error_bars = problem->task == TASK_INFER && settings->wants_errors &&
                                                !settings->wants_exact_errors &&
                                                problem->count <= MOST_COVARIANT_TERMS};
    const EngineType *type;
    double pace;
    TRY(planner_choose(&demand, INFINITY, &type, plan, error));
    if (!type->cost)
        return REFUSE(error, "the time of the %s engine cannot be planned%s", type->name,
                      type->is_external ? "; qis itself then needs one rank and little memory" : "");
    TRY(measure_pace(plan, settings->engine, &pace, error));
    plan->speedup = plan->work / plan->seconds;
    plan->seconds *= pace;
    return true;
}

bool forecast_curves(CurveForecast *forecast, const Problem *problem, const Settings *settings, int ranks,
                     Error *error)
{
    const Comm alone = COMM_ALONE;
    AT_SCOPE_END(record_free) Record record = {0};
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = problem, .comm = &alone, .options = settings->engine, .memory = INFINITY};
    Refinement refinement = {.engine = &engine, .record = &record};
    Plan plans[2];
    bool has_changed;
    double pace;
    engine.options.is_planned = true;
    TRY(engine_open(&engine, error) && refinement_open(&refinement, &has_changed, error));
    engine.memory = host_node_memory() / fmin(ranks, (double)sysconf(_SC_NPROCESSORS_ONLN));
    TRY(curves_plan(&engine, (CurveRequest){.fineness = refinement.fineness, .sets = 1, .wants_slopes = true},
                    ranks, plans, error));
    const Plan *largest = &plans[plans[0].order >= plans[1].order ? 0 : 1];
    TRY(measure_pace(
        &(Plan){.solver = &eigensolver_lapack, .qubits = largest->qubits, .is_real = largest->is_real},
        settings->engine, &pace, error));
    *forecast = (CurveForecast){*largest, pace * plans[0].seconds, refinement.fineness};
    forecast->plan.seconds = pace * plans[1].seconds;
    forecast->plan.bytes = fmax(plans[0].bytes, plans[1].bytes);
    return true;
}
