/* A source is an operator that breaks a symmetry, such as a field. Its charge says which symmetries change
 * its sign: the spin rotations by pi, or time reversal (model/clusters/source_paths.h). A site screens if no
 * effect of a distant source can pass it. */
#include "engine/expansion/series/sources.h"

/* The charge of a single-site operator under the rotations by pi, with one bit for each of the axes z and
 * x. */
static int charge_of(Factor factor)
{
    return tensor_parities(tensor_of(factor_kind(factor)));
}

/* For a fitted term the strength is at least its measured value, since a cluster that ends at the term
 * sees that whole value, whatever causes it. */
double sources_strength(const Series *series, size_t p)
{
    const OperatorRole role = series->operators->items[p].role;
    if (role != ROLE_TERM || series->job.direction != DIRECTION_INVERSE)
        return role == ROLE_OBSERVED ? 0 : tanh(fabs(series->operators->data[p].lower));
    return fmax(tanh(fabs(series->operator_sums[p])),
                fabs(link_operators_scaled_value(series->operators, p)));
}

/* Keeps in `source` the stronger of `source` and `one`. The result screens if either of them does. */
static void record_source(SymmetrySource *source, SymmetrySource one)
{
    const bool screens = source->screens || one.screens;
    if (!source->exists || one.strength > source->strength)
        *source = one;
    source->screens = screens;
}

/* Records operator p as a source on each of its sites. A fitted field whose expectation value is fixed by
 * the data screens its site, since that value already includes every effect from beyond the site. Returns
 * whether time reversal needs paths of its own. It does if some product of the operator changes sign under
 * time reversal but under no rotation by pi, or under a rotation but not under time reversal. */
static bool record_operator(SourcePathSearch *paths, const Series *series, size_t p)
{
    const LinkOperator *op = &series->operators->items[p];
    const OperatorBounds *data = &series->operators->data[p];
    const bool is_fitted = op->role == ROLE_TERM && series->job.direction == DIRECTION_INVERSE;
    const float strength = (float)sources_strength(series, p);
    Factor factors[MOST_FACTORS];
    bool needs_reversal = false;
    for (size_t q = 0; q < op->product_count; q++) {
        const int count = pauli_factors(&op->pauli[q], factors);
        const SymmetrySource source = {true, is_fitted && count == 1 && data->lower == data->upper, strength,
                                       op->link};
        const bool is_odd = product_total_rank(&op->pauli[q]) % 2;
        int charge = 0;
        for (int i = 0; i < count; i++)
            charge ^= charge_of(factors[i]);
        for (int i = 0; i < count; i++) {
            SymmetrySource *sources = paths->sources[factor_place(factors[i])];
            if (charge)
                record_source(&sources[charge], source);
            if (is_odd)
                record_source(&sources[CHARGE_OF_REVERSAL], source);
        }
        needs_reversal |= (charge != 0) != is_odd;
    }
    return needs_reversal;
}

/* Two sources with different rotation charges on one site act together as a source with the third charge. */
static void combine_charges(const Graph *graph, SymmetrySource sources[CHARGES])
{
    for (int charge = 1; charge < ROTATION_CHARGES; charge++) {
        const SymmetrySource *one = &sources[charge % 3 + 1], *other = &sources[(charge + 1) % 3 + 1];
        if (!sources[charge].exists && one->exists && other->exists)
            sources[charge] = (SymmetrySource){
                true, one->screens && other->screens, one->strength * other->strength,
                list_length(graph->members, one->link) > list_length(graph->members, other->link)
                    ? one->link
                    : other->link};
    }
}

/* Whether, for some rotation charge, there is both a source and a coupled site that does not screen it. */
static bool has_unscreened_site(const SourcePathSearch *paths)
{
    for (int charge = 1; charge < ROTATION_CHARGES; charge++) {
        bool has_source = false, has_open_site = false;
        for (int site = 0; site < paths->graph->sites; site++) {
            has_source |= paths->sources[site][charge].strength > 0;
            has_open_site |= !paths->sources[site][charge].screens &&
                             list_length(paths->graph->touching, (size_t)site) > 0;
        }
        if (has_source && has_open_site)
            return true;
    }
    return false;
}

/* If the smallest cluster that contains the observed product `op` is not connected by the Hamiltonian, visits
 * the paths that can give that product a nonzero mean. */
static bool visit_observed_product(SourcePathSearch *paths, const Series *series, const LinkOperator *op,
                                   Subgraph *subgraph, Error *error)
{
    SiteSet hull = graph_link_sites(paths->graph, op->link);
    Factor factors[MOST_FACTORS];
    int charges[MOST_SET_SITES];
    convex_hull_grow(&series->operators->hulls, &hull);
    TRY(subgraph_fill(subgraph, paths->graph, &hull, error));
    for (int i = 0, count = pauli_factors(op->pauli, factors); i < count; i++)
        charges[i] = charge_of(factors[i]);
    return subgraph_is_connected(subgraph, paths->graph) ||
           source_paths_visit_observed(paths, op->link, charges, error);
}

/* Fills paths->sources from all operators. The sources for time reversal are dropped if their paths would
 * only repeat the paths for the rotations. */
static bool record_all_sources(SourcePathSearch *paths, Pool *pool, const Series *series, Error *error)
{
    bool needs_reversal = false;
    TRY(source_paths_open(paths, pool, error));
    for (size_t p = 0; p < series->operators->count; p++)
        needs_reversal |= record_operator(paths, series, p);
    for (int site = 0; !needs_reversal && site < series->graph->sites; site++)
        paths->sources[site][CHARGE_OF_REVERSAL] = (SymmetrySource){0};
    return true;
}

bool sources_can_propagate(const Series *series, bool *can_propagate, Error *error)
{
    SCOPED_POOL(scratch);
    SourcePathSearch paths = {.graph = series->graph};
    TRY(record_all_sources(&paths, &scratch, series, error));
    *can_propagate = has_unscreened_site(&paths);
    return true;
}

bool sources_visit_paths(const Series *series, LoopVisitor visitor, Error *error)
{
    SCOPED_SUBGRAPH(subgraph);
    const LinkOperators *operators = series->operators;
    SCOPED_POOL(scratch);
    SourcePathSearch paths = {.graph = series->graph, .decay = series->long_range.decay, .visitor = visitor};
    TRY(record_all_sources(&paths, &scratch, series, error));
    for (int site = 0; site < series->graph->sites; site++)
        combine_charges(series->graph, paths.sources[site]);
    for (const LinkOperator *op = operators->items; op < operators->items + operators->count; op++)
        TRY(series->graph->in_hamiltonian[op->link] ||
            visit_observed_product(&paths, series, op, &subgraph, error));
    return source_paths_visit(&paths, error);
}
