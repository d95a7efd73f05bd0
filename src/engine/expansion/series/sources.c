#include "engine/expansion/series/sources.h"

static int charge_of(Factor factor)
{
    return tensor_charge(tensor_of(factor_kind(factor)));
}

/* For a fitted term the strength is at least its measured value, since a cluster that ends at the term
 * sees that whole value, whatever causes it. */
double sources_strength(const Series *series, size_t p)
{
    const Pieces *pieces = series_operators(series);
    const PieceData *data = &pieces->data[p];
    if (pieces->pieces[p].role != PIECE_TERM || series->job.direction != DIRECTION_INVERSE)
        return pieces->pieces[p].role == PIECE_OBSERVED ? 0 : tanh(fabs(data->lower));
    return fmax(tanh(fabs(series->totals[p])), fabs(pieces_least_value(pieces, p)));
}

static void note_source(Source *source, Source one)
{
    const bool screens = source->screens || one.screens;
    if (!source->exists || one.strength > source->strength)
        *source = one;
    source->screens = screens;
}

/* Records operator p as a source on each of its sites. A fitted field whose expectation value is fixed by
 * the data screens its site, since that value already includes every effect from beyond the site. Returns
 * whether one of the operator's products is odd under time reversal but under no rotation by pi, or the
 * reverse. */
static bool note_piece(Paths *paths, const Series *series, size_t p)
{
    const Piece *piece = &series_operators(series)->pieces[p];
    const PieceData *data = &series_operators(series)->data[p];
    const bool is_fitted = piece->role == PIECE_TERM && series->job.direction == DIRECTION_INVERSE;
    const float strength = (float)sources_strength(series, p);
    Factor factors[MOST_FACTORS];
    bool differ = false;
    for (size_t q = 0; q < piece->products; q++) {
        const int count = pauli_factors(&piece->pauli[q], factors);
        const Source source = {true, is_fitted && count == 1 && data->lower == data->upper, strength,
                               piece->link};
        const bool is_odd = product_total_rank(&piece->pauli[q]) % 2;
        int charge = 0;
        for (int i = 0; i < count; i++)
            charge ^= charge_of(factors[i]);
        for (int i = 0; i < count; i++) {
            Source *sources = paths->sources[factor_place(factors[i])];
            if (charge)
                note_source(&sources[charge], source);
            if (is_odd)
                note_source(&sources[CHARGE_OF_REVERSAL], source);
        }
        differ |= (charge != 0) != is_odd;
    }
    return differ;
}

/* Two sources with different rotation charges on one site act together as a source with the third charge. */
static void combine_charges(const Graph *graph, Source sources[CHARGES])
{
    for (int charge = 1; charge < ROTATION_CHARGES; charge++) {
        const Source *one = &sources[charge % 3 + 1], *other = &sources[(charge + 1) % 3 + 1];
        if (!sources[charge].exists && one->exists && other->exists)
            sources[charge] =
                (Source){true, one->screens && other->screens, one->strength * other->strength,
                         list_length(graph->members, one->link) > list_length(graph->members, other->link)
                             ? one->link
                             : other->link};
    }
}

/* Whether, for some rotation charge, there is both a source and a coupled site that does not screen it. */
static bool has_gap(const Paths *paths)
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

static bool visit_observed(Paths *paths, const Series *series, const Piece *piece, Patch *patch, Error *error)
{
    SiteSet hull = graph_link(paths->graph, piece->link);
    Factor factors[MOST_FACTORS];
    int charges[MOST_SET_SITES];
    hull_close(&series_operators(series)->hulls, &hull);
    TRY(patch_open(patch, paths->graph, &hull, error));
    for (int i = 0, count = pauli_factors(piece->pauli, factors); i < count; i++)
        charges[i] = charge_of(factors[i]);
    return patch_is_bound(patch, paths->graph) || paths_visit_anchors(paths, piece->link, charges, error);
}

static bool note_sources(Paths *paths, Pool *pool, const Series *series, bool *needs_reversal, Error *error)
{
    TRY(paths_open(paths, pool, error));
    *needs_reversal = false;
    for (size_t p = 0; p < series_operators(series)->count; p++)
        *needs_reversal |= note_piece(paths, series, p);
    return true;
}

bool sources_can_pass(const Series *series, bool *can_pass, Error *error)
{
    SCOPED_POOL(scratch);
    Paths paths = {.graph = series_graph(series)};
    bool needs_reversal;
    TRY(note_sources(&paths, &scratch, series, &needs_reversal, error));
    *can_pass = has_gap(&paths);
    return true;
}

bool sources_visit(const Series *series, LoopVisitor visitor, Error *error)
{
    SCOPED_PATCH(patch);
    const Pieces *pieces = series_operators(series);
    SCOPED_POOL(scratch);
    Paths paths = {.graph = &pieces->graph, .strength = series->evidence.decay, .visitor = visitor};
    bool needs_reversal; /* if false, the paths for time reversal would only repeat those for the rotations */
    TRY(note_sources(&paths, &scratch, series, &needs_reversal, error));
    for (int site = 0; site < pieces->graph.sites; site++) {
        combine_charges(&pieces->graph, paths.sources[site]);
        if (!needs_reversal)
            paths.sources[site][CHARGE_OF_REVERSAL] = (Source){0};
    }
    for (const Piece *piece = pieces->pieces; piece < pieces->pieces + pieces->count; piece++)
        TRY(pieces->graph.binds[piece->link] || visit_observed(&paths, series, piece, &patch, error));
    return paths_visit_sources(&paths, error);
}
