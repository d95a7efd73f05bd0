#include "engine/expansion/cluster_problem.h"

#include "base/vector.h"

/* Up to this many spins 1/2 no engine is quicker than the dense one, so the planner is not asked. */
enum { MOST_DENSE_SITES = 7 };

static TermList allocate_term_list(Pool *pool, size_t terms, size_t products)
{
    return (TermList){0, ALLOC(pool, int64_t, terms + 2), ALLOC(pool, double, products),
                      ALLOC(pool, Pauli, products)};
}

/* Appends `factor` times an operator to a list, either as a new term or as more of the last term. */
static void append_operator(TermList *list, bool begins_term, const LinkOperator *op, double factor,
                            const SiteSet *sites)
{
    size_t end = terms_products(list);
    for (size_t p = 0; p < op->products; p++, end++) {
        list->weight[end] = factor * operator_product_weight(op, p);
        list->pauli[end] = product_within_cluster(&op->pauli[p], sites);
    }
    list->count += begins_term;
    list->start[list->count] = (int64_t)end;
}

static bool allocate_lists(ClusterProblem *local, const LinkOperators *operators, const Subgraph *subgraph,
                           Error *error)
{
    Pool *pool = &local->pool;
    size_t products[ROLE_KNOWN + 1] = {0};
    local->operators = ALLOC(pool, uint32_t, link_operators_count_within(operators, subgraph));
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < subgraph->link_count; i++)
        FOR_OPERATORS (p, operators, subgraph->links[i].link) {
            local->operators[local->count++] = (uint32_t)p;
            products[operators->operators[p].role] += operators->operators[p].products;
        }
    local->problem.terms = allocate_term_list(pool, local->count, products[ROLE_TERM]);
    local->problem.observed = allocate_term_list(pool, local->count, products[ROLE_OBSERVED]);
    local->problem.prior = allocate_term_list(pool, 1, products[ROLE_KNOWN]);
    local->term_place = ALLOC(pool, uint32_t, local->count);
    local->observed_place = ALLOC(pool, uint32_t, local->count);
    return pool_check(pool, error);
}

static bool copy_operator_data(ClusterProblem *local, const LinkOperators *operators, Error *error)
{
    Problem *problem = &local->problem;
    const Problem *whole = operators->problem;
    const size_t count = problem->count;
    const bool has_covariance = whole->covariance && problem_matches_averages(problem);
    double *targets = ALLOC(&local->pool, double, 4 * count + (has_covariance ? count * count : 0));
    TRY(pool_check(&local->pool, error));
    double *lower = targets + count, *upper = lower + count, *errors = upper + count,
           *covariance = errors + count;
    bool has_bounds = false;
    for (size_t j = 0; j < count; j++) {
        const uint32_t op = local->operators[local->term_place[j]];
        lower[j] = operators->data[op].lower;
        upper[j] = operators->data[op].upper;
        errors[j] = operators->data[op].noise;
        targets[j] = fmin(fmax(0, lower[j]), upper[j]);
        has_bounds |= lower[j] != upper[j];
        for (size_t i = 0; has_covariance && i < count; i++)
            covariance[j * count + i] =
                whole->covariance[operators->operators[op].source * whole->count +
                                  operators->operators[local->operators[local->term_place[i]]].source];
    }
    problem->targets = targets;
    problem->lower = has_bounds ? lower : targets;
    problem->upper = has_bounds ? upper : targets;
    problem->errors = errors;
    problem->covariance = has_covariance ? covariance : NULL;
    return true;
}

bool cluster_problem_build(ClusterProblem *local, const Engine *outer, const LinkOperators *operators,
                           const Subgraph *subgraph, Direction direction, Error *error)
{
    *local = (ClusterProblem){.outer = outer,
                              .sites = subgraph->sites,
                              .labels = {.type = ENTRY_TEXT, .data = ""},
                              .alone = COMM_ALONE};
    Problem *problem = &local->problem;
    *problem = (Problem){.direction = direction,
                         .divergence = &divergence_kl,
                         .labels = &local->labels,
                         .sites = subgraph->sites.count,
                         .beta = 1};
    for (int i = 0; i < subgraph->sites.count; i++)
        local->levels[i] = problem_levels(operators->problem, subgraph->sites.site[i]);
    const SpinList spins = {(size_t)subgraph->sites.count, local->levels};
    problem->spins = spins_are_large(spins) ? spins : (SpinList){0};
    TRY(allocate_lists(local, operators, subgraph, error));
    for (uint32_t place = 0; place < local->count; place++) {
        const LinkOperator *op = &operators->operators[local->operators[place]];
        if (op->role == ROLE_KNOWN) {
            append_operator(&problem->prior, !problem->prior.count, op,
                            -operators->data[local->operators[place]].lower, &subgraph->sites);
            continue;
        }
        TermList *list = op->role == ROLE_TERM ? &problem->terms : &problem->observed;
        (op->role == ROLE_TERM ? local->term_place : local->observed_place)[list->count] = place;
        append_operator(list, true, op, 1, &subgraph->sites);
    }
    problem->count = problem->terms.count;
    return copy_operator_data(local, operators, error);
}

static Engine cluster_engine(const ClusterProblem *local)
{
    const Engine *outer = local->outer;
    const bool is_small = problem_log_states(&local->problem) <= MOST_DENSE_SITES * M_LN2;
    return (Engine){.problem = &local->problem,
                    .comm = &local->alone,
                    .monitor = outer->monitor,
                    .memory = outer->memory,
                    .options = {.name = is_small ? "dense" : NULL,
                                .kernel = outer->options.kernel,
                                .ignores_symmetry = outer->options.ignores_symmetry,
                                .is_inner = true}};
}

bool cluster_problem_plan(const ClusterProblem *local, Plan *plan, Error *error)
{
    const Engine engine = cluster_engine(local);
    const Demand demand = {.problem = &local->problem, .options = &engine.options, .ranks = 1, .samples = 1};
    const EngineType *type;
    return local->outer->planner->choose(&demand, INFINITY, &type, plan, error);
}

bool cluster_problem_open_engine(ClusterProblem *local, Error *error)
{
    local->engine = cluster_engine(local);
    return local->outer->planner->open(&local->engine, error);
}

bool cluster_problem_evaluate(ClusterProblem *local, const double *lambda, AveragesRequest request,
                              Averages *averages, Error *error)
{
    return (monitor_proceeds(local->outer->monitor, 0) || INTERRUPTED(error)) &&
           local->engine.type->evaluate(&local->engine, lambda, request, averages, error);
}

void cluster_problem_free(ClusterProblem *local)
{
    if (local->engine.problem)
        local->outer->planner->close(&local->engine);
    pool_free(&local->pool);
}
