#include "tasks/infer/expansion/first_guess.h"

#include "base/vector.h"
#include "engine/expansion/expansion.h"
#include "engine/expansion/forward.h"
#include "engine/expansion/series/growth.h"
#include "engine/expansion/stiffness.h"
#include "engine/planner.h"
#include "linalg/small.h"
#include "tasks/infer/expansion/cluster_fit.h"

/* A guess that may be farther off than this is no better than Newton's first steps. */
static const double USELESS = 0.3;

/* Nor will one become so that is this far off with clusters of that size. */
static const double DIVERGING = 1.5;
enum { TELLING_ORDER = 4 };

/* With this many links a site, its own among them, the series seldom gets far, and has that share of the
 * work. */
static const double CROWDED = 4.5, CROWDED_SHARE = 0.1;

/* Of the accuracy, for a cluster's residual; and of the work, for the Hessian. */
static const double TOLERANCE_SHARE = 0.03, HESSIAN_SHARE = 1.5;
enum { MOST_HESSIAN_TERMS = 2000 };

static bool begin(Engine *clusters, double accuracy, Error *error)
{
    const Problem *problem = clusters->problem;
    SeriesJob job = {.solve = cluster_fit,
                     .direction = DIRECTION_INVERSE,
                     .channels = CHANNEL_FITTED + problem_has_bounds(problem),
                     .usual_evaluations = 4,
                     .tolerance = INFINITY,
                     .accuracy_of_sums = INFINITY};
    Ground *ground;
    TRY(comm_agree(clusters->comm, expansion_ground(clusters, DIRECTION_INVERSE, &ground, error), error));
    const Graph *graph = &ground->pieces.graph;
    if ((double)graph->link_count >= CROWDED * graph->sites)
        clusters->options.expansion.most_work *= CROWDED_SHARE;
    forward_set_weights(&ground->pieces, NULL);
    for (size_t j = 0; j < problem->count; j++) {
        const uint32_t p = ground->pieces.of_terms[j];
        if (p == NO_PIECE)
            continue;
        ground->pieces.data[p] = (PieceData){problem->lower[j], problem->upper[j], 0};
        ground->wanted[p] = accuracy;
        job.tolerance =
            fmin(job.tolerance, fmax(TOLERANCE_SHARE * accuracy, 1e-13) * term_bound(&problem->terms, j));
    }
    return expansion_begin(clusters, DIRECTION_INVERSE, &job, NULL, error);
}

static double largest_truncation(const Series *series)
{
    return vector_largest(series->truncation, series_graph(series)->link_count);
}

/* The first round may be begun past the budget. A boundary or a contradiction is left to the exact engine. */
static bool is_hopeless(const Series *series)
{
    return series->work > series_budget(series) || series->outcomes & ~(unsigned)OUTCOME_DEPENDENT ||
           (series->order >= TELLING_ORDER && series->grown == series->solved &&
            largest_truncation(series) > DIVERGING);
}

static bool read_lambda(Guess *guess, const Series *series, const double *scale, Error *error)
{
    const Pieces *pieces = &series->ground->pieces;
    guess->truncation = largest_truncation(series);
    guess->lambda = TAKE(&guess->pool, double, pieces->problem->count);
    TRY(pool_check(&guess->pool, error));
    for (size_t j = 0; j < pieces->problem->count; j++) {
        const uint32_t p = pieces->of_terms[j];
        /* A multiplier that an inequality holds at zero is zero only within the truncation. */
        if (p != NO_PIECE && (pieces->data[p].lower == pieces->data[p].upper ||
                              fabs(series->totals[p]) > series->truncation[pieces->pieces[p].link]))
            guess->lambda[j] = series->totals[p] / scale[j];
    }
    return true;
}

static bool invert(Guess *guess, double *stiffness, size_t count, Error *error)
{
    if (!small_factorise(stiffness, count))
        return true;
    guess->hessian = TAKE(&guess->pool, double, count *count);
    TRY(pool_check(&guess->pool, error));
    for (size_t j = 0; j < count; j++)
        guess->hessian[j * count + j] = 1;
    small_solve_factorised(stiffness, count, guess->hessian, count);
    return true;
}

static bool find_hessian(Guess *guess, const Series *series, double work, Error *error)
{
    SCOPED_POOL(scratch);
    const Comm *comm = series->ground->engine->comm;
    const size_t count = series->ground->pieces.problem->count;
    if (count > MOST_HESSIAN_TERMS || series->outcomes)
        return true;
    double *stiffness = TAKE(&scratch, double, count *count);
    bool is_found;
    return comm_agree(comm, pool_check(&scratch, error), error) &&
           stiffness_add(series, work, stiffness, &is_found, error) &&
           comm_agree(comm, !is_found || !comm_is_root(comm) || invert(guess, stiffness, count, error),
                      error);
}

static bool expand(const Engine *engine, GuessRequest request, Guess *guess, Error *error)
{
    const Comm *comm = engine->comm;
    Problem problem = *engine->problem;
    problem.observed = (TermList){0};
    problem.covariance = NULL;
    AT_SCOPE_END(engine_close)
    Engine clusters = {.problem = &problem,
                       .comm = comm,
                       .monitor = engine->monitor,
                       .memory = engine->memory,
                       .options = {.name = "expansion",
                                   .kernel = engine->options.kernel,
                                   .expansion = {.accuracy = request.accuracy, .most_work = request.work}}};
    TRY(engine_open(&clusters, error) && begin(&clusters, request.accuracy, error));
    const Series *series = expansion_series(&clusters, DIRECTION_INVERSE);
    while (!series->end && !is_hopeless(series))
        TRY(expansion_step(&clusters, DIRECTION_INVERSE, error));
    if (is_hopeless(series) || !(largest_truncation(series) < USELESS))
        return true;
    return comm_agree(comm, !comm_is_root(comm) || read_lambda(guess, series, engine->spectra.scale, error),
                      error) &&
           find_hessian(guess, series, HESSIAN_SHARE * request.work, error);
}

/* A problem that the expansion refuses may well suit the engine, so only an interruption is a failure. */
bool guess_by_clusters(Engine *engine, EngineCall *call, Error *error)
{
    Guess *guess = call->result;
    if (expand(engine, *(const GuessRequest *)call->arguments, guess, error))
        return true;
    guess->lambda = guess->hessian = NULL;
    return error->kind != ERROR_INTERRUPTED;
}
