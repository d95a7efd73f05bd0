#include "engine/expansion/cluster_problem.h"

#include <math.h>

/* Up to this many spins 1/2, no engine is quicker than dense diagonalisation, so that is used without
 * comparing the engines' costs. */
enum { MOST_DENSE_SITES = 7 };

/* A cluster's terms are never printed, so they need no names. */
static const Entry EMPTY_LABELS = {.type = ENTRY_TEXT, .data = ""};

static TermList allocate_term_list(Pool *pool, size_t terms, size_t products)
{
    return (TermList){0, ALLOC(pool, int64_t, terms + 2), ALLOC(pool, double, products),
                      ALLOC(pool, Pauli, products)};
}

/* Appends `factor` times an operator to a list of terms, with its sites renumbered by their indices in
 * `sites`. It becomes a new term if `begins_term`, and otherwise is added to the last term. */
static void append_operator(TermList *list, bool begins_term, const LinkOperator *op, double factor,
                            const SiteSet *sites)
{
    size_t end = terms_products(list);
    for (size_t p = 0; p < op->product_count; p++, end++) {
        list->weight[end] = factor * operator_product_weight(op, p);
        list->pauli[end] = product_within_cluster(&op->pauli[p], sites);
    }
    list->count += begins_term;
    list->start[list->count] = (int64_t)end;
}

/* Fills cluster->operators, and allocates the cluster's lists of terms, observed terms and known terms. */
static bool allocate_lists(ClusterProblem *cluster, const LinkOperators *operators, const Subgraph *subgraph,
                           Error *error)
{
    Pool *pool = &cluster->pool;
    size_t products[ROLE_KNOWN + 1] = {0};
    cluster->operators = ALLOC(pool, uint32_t, link_operators_count_within(operators, subgraph));
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < subgraph->link_count; i++)
        FOR_OPERATORS (p, operators, subgraph->links[i].link) {
            cluster->operators[cluster->count++] = (uint32_t)p;
            products[operators->items[p].role] += operators->items[p].product_count;
        }
    cluster->problem.terms = allocate_term_list(pool, cluster->count, products[ROLE_TERM]);
    cluster->problem.observed = allocate_term_list(pool, cluster->count, products[ROLE_OBSERVED]);
    cluster->problem.prior = allocate_term_list(pool, 1, products[ROLE_KNOWN]);
    cluster->term_place = ALLOC(pool, uint32_t, cluster->count);
    cluster->observed_place = ALLOC(pool, uint32_t, cluster->count);
    return pool_check(pool, error);
}

/* Copies each term's coefficient or measured bounds, its error bar and any covariances from the whole system
 * into the cluster's problem. */
static bool copy_operator_data(ClusterProblem *cluster, const LinkOperators *operators, Error *error)
{
    Problem *problem = &cluster->problem;
    const Problem *whole = operators->problem;
    const size_t count = problem->count;
    const bool has_covariance = whole->covariance && problem_matches_averages(problem);
    double *targets = ALLOC(&cluster->pool, double, 4 * count + (has_covariance ? count * count : 0));
    TRY(pool_check(&cluster->pool, error));
    double *lower = targets + count, *upper = lower + count, *errors = upper + count,
           *covariance = errors + count;
    bool has_bounds = false;
    for (size_t j = 0; j < count; j++) {
        const uint32_t op = cluster->operators[cluster->term_place[j]];
        lower[j] = operators->data[op].lower;
        upper[j] = operators->data[op].upper;
        errors[j] = operators->data[op].noise;
        targets[j] = fmin(fmax(0, lower[j]), upper[j]);
        has_bounds |= lower[j] != upper[j];
        for (size_t i = 0; has_covariance && i < count; i++)
            covariance[j * count + i] =
                whole->covariance[operators->items[op].term_index * whole->count +
                                  operators->items[cluster->operators[cluster->term_place[i]]].term_index];
    }
    problem->targets = targets;
    problem->lower = has_bounds ? lower : targets;
    problem->upper = has_bounds ? upper : targets;
    problem->errors = errors;
    problem->covariance = has_covariance ? covariance : NULL;
    return true;
}

bool cluster_problem_build(ClusterProblem *cluster, const Engine *outer, const LinkOperators *operators,
                           const Subgraph *subgraph, Direction direction, Error *error)
{
    *cluster = (ClusterProblem){.outer = outer, .sites = subgraph->sites, .alone = COMM_ALONE};
    Problem *problem = &cluster->problem;
    *problem = (Problem){.direction = direction,
                         .divergence = &divergence_kl,
                         .labels = &EMPTY_LABELS,
                         .sites = subgraph->sites.count,
                         .beta = 1};
    for (int i = 0; i < subgraph->sites.count; i++)
        cluster->levels[i] = problem_levels(operators->problem, subgraph->sites.site[i]);
    const SpinList spins = {(size_t)subgraph->sites.count, cluster->levels};
    problem->spins = spins_are_large(spins) ? spins : (SpinList){0};
    TRY(allocate_lists(cluster, operators, subgraph, error));
    for (uint32_t place = 0; place < cluster->count; place++) {
        const LinkOperator *op = &operators->items[cluster->operators[place]];
        if (op->role == ROLE_KNOWN) {
            append_operator(&problem->prior, !problem->prior.count, op,
                            -operators->data[cluster->operators[place]].lower, &subgraph->sites);
            continue;
        }
        TermList *list = op->role == ROLE_TERM ? &problem->terms : &problem->observed;
        (op->role == ROLE_TERM ? cluster->term_place : cluster->observed_place)[list->count] = place;
        append_operator(list, true, op, 1, &subgraph->sites);
    }
    problem->count = problem->terms.count;
    return copy_operator_data(cluster, operators, error);
}

/* Returns an Engine with the options for solving the cluster on this rank alone. */
static Engine unopened_engine_for(const ClusterProblem *cluster)
{
    const Engine *outer = cluster->outer;
    const bool is_small = problem_log_states(&cluster->problem) <= MOST_DENSE_SITES * M_LN2;
    return (Engine){.problem = &cluster->problem,
                    .comm = &cluster->alone,
                    .monitor = outer->monitor,
                    .memory = outer->memory,
                    .options = {.name = is_small ? "dense" : NULL,
                                .kernel = outer->options.kernel,
                                .ignores_symmetry = outer->options.ignores_symmetry,
                                .is_cluster = true}};
}

bool cluster_problem_work(const ClusterProblem *cluster, double *work, Error *error)
{
    const Engine engine = unopened_engine_for(cluster);
    const Demand demand = {
        .problem = &cluster->problem, .options = &engine.options, .ranks = 1, .samples = 1};
    const EngineType *type;
    Plan plan;
    TRY(cluster->outer->planner->choose(&demand, INFINITY, &type, &plan, error));
    *work = plan.work;
    return true;
}

bool cluster_problem_open_engine(ClusterProblem *cluster, Error *error)
{
    cluster->engine = unopened_engine_for(cluster);
    return cluster->outer->planner->open(&cluster->engine, error);
}

bool cluster_problem_evaluate(ClusterProblem *cluster, const double *lambda, AveragesRequest request,
                              Averages *averages, Error *error)
{
    return (monitor_proceeds(cluster->outer->monitor, 0) || INTERRUPTED(error)) &&
           cluster->engine.type->evaluate(&cluster->engine, lambda, request, averages, error);
}

void cluster_problem_free(ClusterProblem *cluster)
{
    if (cluster->engine.problem)
        cluster->outer->planner->close(&cluster->engine);
    pool_free(&cluster->pool);
}
