#include "engine/expansion/series/sources.h"

static int charge_of(Factor factor)
{
    return tensor_charge(tensor_of(factor_kind(factor)));
}

/* A fitted term that is held to its value screens: the data says all that lies behind it. */
static void note_piece(Paths *paths, const Series *series, size_t p)
{
    const Piece *piece = &series->ground->pieces.pieces[p];
    const PieceData *data = &series->ground->pieces.data[p];
    const bool is_fitted = piece->role == PIECE_TERM && series->job.task == TASK_INFER;
    const double weight = piece->role == PIECE_OBSERVED ? 0 : is_fitted ? series->totals[p] : data->lower;
    Factor factors[MOST_FACTORS];
    for (size_t q = 0; q < piece->products; q++) {
        const int count = pauli_factors(&piece->pauli[q], factors);
        int charge = 0;
        for (int i = 0; i < count; i++)
            charge ^= charge_of(factors[i]);
        for (int i = 0; charge && i < count; i++) {
            Source *source = &paths->sources[factor_place(factors[i])][charge];
            const float strength = (float)tanh(fabs(weight));
            if (!source->exists || strength > source->strength)
                *source = (Source){true, source->screens, strength, piece->link};
            source->screens |= is_fitted && data->lower == data->upper;
        }
    }
}

/* Two charges on one site act as the third. */
static void combine_charges(const Graph *graph, Source sources[CHARGES])
{
    for (int charge = 1; charge < CHARGES; charge++) {
        const Source *one = &sources[charge % 3 + 1], *other = &sources[(charge + 1) % 3 + 1];
        if (!sources[charge].exists && one->exists && other->exists)
            sources[charge] =
                (Source){true, one->screens && other->screens, one->strength * other->strength,
                         list_length(graph->members, one->link) > list_length(graph->members, other->link)
                             ? one->link
                             : other->link};
    }
}

static bool visit_observed(Paths *paths, const Series *series, const Piece *piece, Patch *patch, Error *error)
{
    SiteSet hull = graph_link(paths->graph, piece->link);
    Factor factors[MOST_FACTORS];
    int charges[MOST_SET_SITES];
    hull_close(&series->ground->pieces.hulls, &hull);
    TRY(patch_open(patch, paths->graph, &hull, error));
    for (int i = 0, count = pauli_factors(piece->pauli, factors); i < count; i++)
        charges[i] = charge_of(factors[i]);
    return patch_is_bound(patch, paths->graph) || paths_visit_anchors(paths, piece->link, charges, error);
}

bool sources_visit(Series *series, double least, LoopVisitor *visit, Error *error)
{
    SCOPED_PATCH(patch);
    const Pieces *pieces = &series->ground->pieces;
    AT_SCOPE_END(paths_free)
    Paths paths = {.graph = &pieces->graph,
                   .strength = series->strength,
                   .least = least,
                   .visit = visit,
                   .context = series};
    TRY(paths_open(&paths, error));
    for (size_t p = 0; p < pieces->count; p++)
        note_piece(&paths, series, p);
    for (int site = 0; site < pieces->graph.sites; site++)
        combine_charges(&pieces->graph, paths.sources[site]);
    for (const Piece *piece = pieces->pieces; piece < pieces->pieces + pieces->count; piece++)
        TRY(pieces->graph.binds[piece->link] || visit_observed(&paths, series, piece, &patch, error));
    return paths_visit_sources(&paths, error);
}
