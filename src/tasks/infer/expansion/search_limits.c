#include "tasks/infer/expansion/search_limits.h"

#include "base/vector.h"
#include "engine/expansion/expansion.h"

/* Solving all clusters once may take this multiple of --max-work. */
static const double SERIES_WORK_FACTOR = 0.15;
/* All steps of the search together may take this multiple of --max-work. */
static const double SEARCH_WORK_FACTOR = 1.5;

/* A search has run away if a Pauli product's coefficient in -beta H exceeds this in magnitude. Beyond it, a
 * cluster's thermal state does not change in floating point. */
static const double LARGEST_COUPLING = 300;

/* The search minimises ln Z - lambda . data. After a correction for the known part of the Hamiltonian, that
 * objective is an upper bound on the entropy, so it cannot truly be negative. If it falls below
 * -NEGATIVE_ENTROPY_PER_SITE * sites, the search has run away. */
static const double NEGATIVE_ENTROPY_PER_SITE = 0.05;

/* An Evaluator that passes each call on to `unlimited`, unless the search has reached a limit. */
typedef struct {
    Evaluator evaluator; /* must come first, because call_within_limits casts its address to this struct */
    const Evaluator *unlimited;
    const Search *search;
    double *work;       /* the core-seconds used so far */
    SearchLimit *limit; /* gets the limit that was reached */
} LimitedEvaluator;

double search_limits_series_work(const Engine *engine)
{
    return SERIES_WORK_FACTOR * engine->options.expansion.most_work;
}

static bool has_run_away(const Search *search, const double *lambda)
{
    const Problem *problem = search->problem;
    const TermList *terms = &problem->terms;
    for (size_t j = 0; j < terms->count; j++) {
        const size_t products = (size_t)(terms->start[j + 1] - terms->start[j]);
        const double weight = vector_largest(terms->weight + terms->start[j], products);
        if (!(fabs(lambda[j]) * problem_extensive_divisor(problem) * weight <= LARGEST_COUPLING))
            return true;
    }
    return search->progress->has_iterate &&
           search->progress->objective + problem_prior_ceiling(problem) <
               -NEGATIVE_ENTROPY_PER_SITE * problem->sites / problem_extensive_divisor(problem);
}

static bool call_within_limits(const Evaluator *evaluator, EngineCall *call, Error *error)
{
    const LimitedEvaluator *self = (const LimitedEvaluator *)evaluator;
    const Engine *engine = evaluator->engine;
    const double most_work = SEARCH_WORK_FACTOR * engine->options.expansion.most_work;
    const Series *series = expansion_series(evaluator->engine, DIRECTION_FORWARD);
    if (series->end == SERIES_TOO_COSTLY && !series->solved_count && self->search->progress->has_iterate)
        *self->limit = SEARCH_WITHOUT_CLUSTERS;
    else if (has_run_away(self->search, call->parameters))
        *self->limit = SEARCH_RAN_AWAY;
    else if (most_work > 0 && *self->work > most_work)
        *self->limit = SEARCH_OUT_OF_WORK;
    TRY((!*self->limit || FAIL(error, "the search has reached a limit")) &&
        self->unlimited->call(self->unlimited, call, error));
    *self->work += engine->work;
    return true;
}

bool search_limits_solve(const LambdaSolver *solver, double *work, SearchLimit *limit, Status *status,
                         Error *error)
{
    LimitedEvaluator limited = {*solver->evaluator, solver->evaluator, solver->search, work, limit};
    limited.evaluator.call = call_within_limits;
    LambdaSolver limited_solver = *solver;
    limited_solver.evaluator = &limited.evaluator;
    *limit = SEARCH_WITHIN_LIMITS;
    TRY(lambda_solve(&limited_solver, status, error) || *limit);
    *status = *limit ? STATUS_STALLED : *status;
    return true;
}

void search_limits_warn(SearchLimit limit, const Engine *engine, Notes *warnings)
{
    if (limit == SEARCH_OUT_OF_WORK)
        notes_add(warnings,
                  "the accuracy is out of reach: the search has used up --max-work %.3g, since each of its "
                  "evaluations solves all clusters again. Raise that, or --accuracy",
                  engine->options.expansion.most_work);
    else if (limit == SEARCH_RAN_AWAY)
        notes_add(
            warnings,
            "the accuracy is out of reach: the search has run away to ever stronger couplings, where the "
            "expansion does not converge. Either the state is too cold for it, or no state has these values");
}
