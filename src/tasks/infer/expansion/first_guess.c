/* The guess for the coefficients lambda comes from the inverse linked-cluster expansion, whose series
 * (engine/expansion/series/series.h) fits each cluster separately. */
#include "tasks/infer/expansion/first_guess.h"

#include "base/vector.h"
#include "engine/expansion/expansion.h"
#include "engine/expansion/forward.h"
#include "engine/expansion/inverse_hessian.h"
#include "engine/planner.h"
#include "tasks/infer/expansion/cluster_fit.h"

/* A guess with a larger truncation error than this is no better than the first Newton steps from zero. */
static const double USELESS_TRUNCATION = 0.3;

/* The expansion is given up if its truncation error is still above DIVERGING_TRUNCATION with clusters of
 * DIVERGENCE_TEST_ORDER sites. */
static const double DIVERGING_TRUNCATION = 1.5;
enum { DIVERGENCE_TEST_ORDER = 4 };

/* A graph counts as dense if it has at least this many links per site. A link is a set of sites on which a
 * term acts, and each single site counts as one. */
static const double DENSE_LINKS_PER_SITE = 4.5;
/* On a dense graph the series seldom gets far, so it gets only this fraction of the work. */
static const double DENSE_WORK_FRACTION = 0.1;

/* The residual of a cluster's fit may be this fraction of the accuracy wanted of the guess. */
static const double TOLERANCE_FRACTION = 0.03;
/* The guess comes with an estimate of the Hessian of ln Z, which may cost this multiple of the work allowed
 * for the series. */
static const double HESSIAN_WORK_FACTOR = 1.5;

/* Starts the inverse series on the expansion engine `clusters`, with the problem's data as its input. */
static bool begin_guess_series(Engine *clusters, double accuracy, Error *error)
{
    const Problem *problem = clusters->problem;
    SeriesJob job = {.solve = cluster_fit,
                     .direction = DIRECTION_INVERSE,
                     .channel_count = CHANNEL_FITTED + problem_has_bounds(problem),
                     .expected_evaluations = 4,
                     .tolerance = INFINITY,
                     .accuracy_of_sums = INFINITY};
    SeriesInput *input;
    TRY(comm_agree(clusters->comm, expansion_input(clusters, DIRECTION_INVERSE, &input, error), error));
    const Graph *graph = &input->operators.graph;
    if ((double)graph->link_count >= DENSE_LINKS_PER_SITE * graph->sites)
        clusters->options.expansion.most_work *= DENSE_WORK_FRACTION;
    forward_set_coefficients(&input->operators, NULL);
    for (size_t j = 0; j < problem->count; j++) {
        const uint32_t p = input->operators.of_terms[j];
        if (p == NO_OPERATOR)
            continue;
        input->operators.data[p] = (OperatorBounds){problem->lower[j], problem->upper[j], 0};
        input->wanted_accuracy[p] = accuracy;
        job.tolerance =
            fmin(job.tolerance, fmax(TOLERANCE_FRACTION * accuracy, 1e-13) * term_bound(&problem->terms, j));
    }
    return expansion_begin(clusters, &job, NULL, error);
}

static double largest_truncation(const Series *series)
{
    return vector_largest(series->truncation, series->graph->link_count);
}

/* Whether to give the expansion up: it has exceeded its budget, as the first round may; it diverges; or a
 * cluster's fit has not converged, or has values on or beyond the boundary of what states can have. Those
 * cases are left to the main engine. */
static bool should_give_up(const Series *series)
{
    return series->work > series->budget || series->outcomes & ~(unsigned)OUTCOME_DEPENDENT ||
           (series->order >= DIVERGENCE_TEST_ORDER && series->grown_count == series->solved_count &&
            largest_truncation(series) > DIVERGING_TRUNCATION);
}

static bool copy_lambda_to_guess(FirstGuess *guess, const Series *series, const double *scale, Error *error)
{
    const LinkOperators *operators = series->operators;
    guess->truncation = largest_truncation(series);
    guess->lambda = ALLOC(&guess->pool, double, series->problem->count);
    TRY(pool_check(&guess->pool, error));
    for (size_t j = 0; j < series->problem->count; j++) {
        const uint32_t p = operators->of_terms[j];
        /* Where an inequality holds lambda_j at zero, the sum over clusters is zero only within its
         * truncation error, so such a sum is left at zero. */
        if (p != NO_OPERATOR &&
            (operators->data[p].lower == operators->data[p].upper ||
             fabs(series->operator_sums[p]) > series->truncation[operators->items[p].link]))
            guess->lambda[j] = series->operator_sums[p] / scale[j];
    }
    return true;
}

/* Opens a temporary expansion engine, and sums its inverse series. Fills `guess` if the result is good
 * enough. */
static bool compute_guess(const Engine *engine, GuessRequest request, FirstGuess *guess, Error *error)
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
    TRY(engine_open(&clusters, error) && begin_guess_series(&clusters, request.accuracy, error));
    const Series *series = expansion_series(&clusters, DIRECTION_INVERSE);
    while (!series->end && !should_give_up(series))
        TRY(expansion_step(&clusters, DIRECTION_INVERSE, error));
    if (should_give_up(series) || !(largest_truncation(series) < USELESS_TRUNCATION))
        return true;
    return comm_agree(
               comm, !comm_is_root(comm) || copy_lambda_to_guess(guess, series, engine->spectra.scale, error),
               error) &&
           hessian_from_clusters(series, HESSIAN_WORK_FACTOR * request.work, &guess->pool, &guess->hessian,
                                 error);
}

/* A problem that the expansion refuses may still suit the engine that asks for the guess. So any failure
 * except an interruption only leaves the guess empty. */
bool guess_by_clusters(Engine *engine, EngineCall *call, Error *error)
{
    FirstGuess *guess = call->result;
    if (compute_guess(engine, *(const GuessRequest *)call->arguments, guess, error))
        return true;
    guess->lambda = guess->hessian = NULL;
    return error->kind != ERROR_INTERRUPTED;
}
