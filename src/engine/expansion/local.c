#include "engine/expansion/local.h"

#include "base/vector.h"

/* Up to this many spins 1/2 no engine is quicker than the dense one, so the planner is not asked. */
enum { MOST_DENSE_SITES = 7 };

static TermList take_list(Pool *pool, size_t terms, size_t products)
{
    return (TermList){0, TAKE(pool, int64_t, terms + 2), TAKE(pool, double, products),
                      TAKE(pool, Pauli, products)};
}

/* Appends `factor` times an operator to a list, either as a new term or as more of the last term. */
static void append(TermList *list, bool begins_term, const Piece *piece, double factor, const SiteSet *sites)
{
    size_t end = terms_products(list);
    for (size_t p = 0; p < piece->products; p++, end++) {
        list->weight[end] = factor * piece_weight(piece, p);
        list->pauli[end] = product_within_cluster(&piece->pauli[p], sites);
    }
    list->count += begins_term;
    list->start[list->count] = (int64_t)end;
}

static bool take_room(Local *local, const Pieces *pieces, const Patch *patch, Error *error)
{
    Pool *pool = &local->pool;
    size_t products[PIECE_KNOWN + 1] = {0};
    local->pieces = TAKE(pool, uint32_t, pieces_within(pieces, patch));
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < patch->link_count; i++)
        FOR_PIECES (p, pieces, patch->links[i].link) {
            local->pieces[local->count++] = (uint32_t)p;
            products[pieces->pieces[p].role] += pieces->pieces[p].products;
        }
    local->problem.terms = take_list(pool, local->count, products[PIECE_TERM]);
    local->problem.observed = take_list(pool, local->count, products[PIECE_OBSERVED]);
    local->problem.prior = take_list(pool, 1, products[PIECE_KNOWN]);
    local->term_place = TAKE(pool, uint32_t, local->count);
    local->observed_place = TAKE(pool, uint32_t, local->count);
    return pool_check(pool, error);
}

static bool gather_data(Local *local, const Pieces *pieces, Error *error)
{
    Problem *problem = &local->problem;
    const Problem *whole = pieces->problem;
    const size_t count = problem->count;
    const bool has_covariance = whole->covariance && problem_matches_averages(problem);
    double *targets = TAKE(&local->pool, double, 4 * count + (has_covariance ? count * count : 0));
    TRY(pool_check(&local->pool, error));
    double *lower = targets + count, *upper = lower + count, *errors = upper + count,
           *covariance = errors + count;
    bool has_bounds = false;
    for (size_t j = 0; j < count; j++) {
        const uint32_t piece = local->pieces[local->term_place[j]];
        lower[j] = pieces->data[piece].lower;
        upper[j] = pieces->data[piece].upper;
        errors[j] = pieces->data[piece].noise;
        targets[j] = fmin(fmax(0, lower[j]), upper[j]);
        has_bounds |= lower[j] != upper[j];
        for (size_t i = 0; has_covariance && i < count; i++)
            covariance[j * count + i] =
                whole->covariance[pieces->pieces[piece].source * whole->count +
                                  pieces->pieces[local->pieces[local->term_place[i]]].source];
    }
    problem->targets = targets;
    problem->lower = has_bounds ? lower : targets;
    problem->upper = has_bounds ? upper : targets;
    problem->errors = errors;
    problem->covariance = has_covariance ? covariance : NULL;
    return true;
}

bool local_build(Local *local, const Engine *outer, const Pieces *pieces, const Patch *patch,
                 Direction direction, Error *error)
{
    *local = (Local){.outer = outer,
                     .sites = patch->sites,
                     .labels = {.type = ENTRY_TEXT, .data = ""},
                     .alone = COMM_ALONE};
    Problem *problem = &local->problem;
    *problem = (Problem){.direction = direction,
                         .divergence = &divergence_kl,
                         .labels = &local->labels,
                         .sites = patch->sites.count,
                         .beta = 1};
    for (int i = 0; i < patch->sites.count; i++)
        local->levels[i] = problem_levels(pieces->problem, patch->sites.site[i]);
    const SpinList spins = {(size_t)patch->sites.count, local->levels};
    problem->spins = spins_are_large(spins) ? spins : (SpinList){0};
    TRY(take_room(local, pieces, patch, error));
    for (uint32_t place = 0; place < local->count; place++) {
        const Piece *piece = &pieces->pieces[local->pieces[place]];
        if (piece->role == PIECE_KNOWN) {
            append(&problem->prior, !problem->prior.count, piece, -pieces->data[local->pieces[place]].lower,
                   &patch->sites);
            continue;
        }
        TermList *list = piece->role == PIECE_TERM ? &problem->terms : &problem->observed;
        (piece->role == PIECE_TERM ? local->term_place : local->observed_place)[list->count] = place;
        append(list, true, piece, 1, &patch->sites);
    }
    problem->count = problem->terms.count;
    return gather_data(local, pieces, error);
}

static Engine engine_for(const Local *local)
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

bool local_plan(const Local *local, Plan *plan, Error *error)
{
    const Engine engine = engine_for(local);
    const Demand demand = {.problem = &local->problem, .options = &engine.options, .ranks = 1, .samples = 1};
    const EngineType *type;
    return local->outer->planner->choose(&demand, INFINITY, &type, plan, error);
}

bool local_open_engine(Local *local, Error *error)
{
    local->engine = engine_for(local);
    return local->outer->planner->open(&local->engine, error);
}

bool local_evaluate(Local *local, const double *lambda, Request request, Averages *averages, Error *error)
{
    return (monitor_proceeds(local->outer->monitor, 0) || INTERRUPTED(error)) &&
           local->engine.type->evaluate(&local->engine, lambda, request, averages, error);
}

void local_free(Local *local)
{
    if (local->engine.problem)
        local->outer->planner->close(&local->engine);
    pool_free(&local->pool);
}
