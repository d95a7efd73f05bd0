#include "tasks/common/forecast.h"

#include <math.h>
#include <unistd.h>

#include "base/host.h"
#include "base/random.h"
#include "engine/planner.h"

/* The benchmark times a spin chain of at most this many sites, with one limit each for dense diagonalisation,
 * the Chebyshev series and classical spins. Each chain takes a fraction of a second, and is long enough to be
 * typical. */
enum { TIMED_DENSE_SITES = 10, TIMED_CHEBYSHEV_SITES = 14, TIMED_CLASSICAL_SITES = 18 };

/* The benchmark is repeated until it has taken this long. */
static const double TIMING_SECONDS = 0.03;

/* Stops an evaluation at its first progress report, and keeps the fraction that was done. */
static bool stop_early(void *fraction_done, double fraction)
{
    *(double *)fraction_done = fraction;
    return false;
}

/* Builds a periodic chain with random coefficients. Each site gets a term for each letter of `term_letters`:
 * X, Y or Z gives a field along that axis, and B a ZZ bond to the next site. */
static bool make_benchmark_chain(Problem *chain, double *lambda, const char *term_letters, Pool *pool,
                                 Error *error)
{
    Random random = random_stream(0, 0);
    for (int site = 0; site < chain->sites; site++)
        for (const char *letter = term_letters; *letter; letter++) {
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

bool forecast_time_factor(const Plan *plan, EngineOptions options, double *time_factor, Error *error)
{
    SCOPED_POOL(scratch);
    const int most = plan->is_classical ? TIMED_CLASSICAL_SITES
                     : plan->solver     ? TIMED_DENSE_SITES
                                        : TIMED_CHEBYSHEV_SITES;
    double lambda[4 * TIMED_CLASSICAL_SITES], fraction = 1;
    Problem chain = {.direction = DIRECTION_FORWARD,
                     .divergence = &divergence_kl,
                     .targets = lambda,
                     .beta = 1,
                     .sites = plan->qubits > most         ? most
                              : plan->qubits < BLOCK_BITS ? BLOCK_BITS
                                                          : plan->qubits};
    TRY(make_benchmark_chain(&chain, lambda,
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
    /* Takes the quickest of several runs, since the first has cold caches and any may be slowed by another
     * process. */
    *time_factor = INFINITY;
    for (const double first = host_seconds();
         isinf(*time_factor) || host_seconds() - first < TIMING_SECONDS;) {
        const double start = host_seconds();
        TRY(engine.type->evaluate(&engine, lambda, (AveragesRequest){0}, &averages, error) ||
            error->kind == ERROR_INTERRUPTED);
        *time_factor = fmin(*time_factor, (host_seconds() - start) / fraction / engine.work);
    }
    return true;
}

double forecast_memory_per_rank(const Forecast *forecast)
{
    return host_node_memory() / fmin(forecast->ranks, (double)sysconf(_SC_NPROCESSORS_ONLN));
}

void forecast_put_plan(const Forecast *forecast, const Plan *plan)
{
    const Problem *problem = forecast->problem;
    const int ranks = forecast->ranks;
    Output *output = forecast->output;
    const bool has_grid = plan->solver && plan->solver->is_distributed;
    ShortText grid;
    snprintf(grid.text, sizeof grid.text, "%dx%d", has_grid ? plan->grid.rows : 1,
             has_grid ? plan->grid.columns : ranks);
    output_summary(output, "engine", plan->engine);
    if (plan->solver)
        output_summary(output, "eigensolver", plan->solver->name);
    if (plan->samples)
        output_summary_count(output, "samples", (int64_t)plan->samples);
    output_summary_count(output, "ranks", ranks);
    output_summary(output, "grid", grid.text);
    if (has_grid && plan->grids > 1)
        output_summary_count(output, "grids", plan->grids);
    if (plan->rank_bits)
        output_summary_count(output, "ranks_per_vector", 1 << plan->rank_bits);
    if (plan->busy_ranks && plan->busy_ranks < ranks)
        output_summary_count(output, "idle_ranks", ranks - plan->busy_ranks);
    output_summary_count(output, "sites", problem_counted_sites(problem));
    output_summary_count(output, "terms", (int64_t)problem->count);
    output_summary(output, "arithmetic", plan->is_real ? "real" : "complex");
    output_summary(output, "symmetry", plan->symmetry);
    output_summary_whole(output, "sectors", plan->sectors);
    output_summary_whole(output, "sector_size", plan->order);
    output_summary(output, "memory_per_rank", format_bytes(plan->bytes).text);
    output_summary_rough(output, "seconds_per_evaluation", plan->seconds, 3);
    if (plan->speedup > 0 && ranks > 1)
        output_summary_rough(output, "speedup", plan->speedup, 3);
}

void forecast_put_total_time(const Forecast *forecast, const char *before, double seconds, const char *after)
{
    char text[128];
    snprintf(text, sizeof text, "%s %s%s", before, format_seconds(seconds).text, after);
    output_summary(forecast->output, "total_time", text);
}

bool forecast_fits_memory(const Forecast *forecast, double bytes)
{
    if (bytes > host_node_memory())
        notes_add(forecast->notes, "one rank needs more memory than this machine has");
    return bytes <= host_node_memory();
}
