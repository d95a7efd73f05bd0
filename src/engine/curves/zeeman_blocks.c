#include "engine/curves/zeeman_blocks.h"

/* Adds a term for one component of the sum of g . S over the sites. For g_index >= 0, it is the derivative of
 * that sum by this free g factor. For g_index = -1, it is the part that is fixed. */
static bool add_total_spin_term(ZeemanBlocks *blocks, int g_index, int axis, Error *error)
{
    const SpinSystem *system = blocks->system;
    TRY(terms_begin(&blocks->problem.terms, &blocks->pool, error));
    for (int place = 0; place < system->problem.sites; place++)
        for (int spin_axis = 0; spin_axis < AXES; spin_axis++) {
            const SiteMoment *moment = &system->moments[place];
            const GComponent component = g_component(axis, spin_axis);
            const double g = moment->factor[component] != g_index ? 0
                             : g_index < 0                        ? moment->g[component]
                                                                  : 1;
            if (g == 0)
                continue;
            const int levels = problem_levels(&system->problem, place);
            const Pauli spin = rotations_component(spin_axis, levels, place);
            TRY(terms_extend(&blocks->problem.terms, &blocks->pool, g * (levels - 1) / 2, &spin, error));
        }
    return true;
}

/* Fills blocks->problem.terms with the system's terms, followed by the chosen components of the total spin of
 * each group of sites (zeeman_blocks.h). */
static bool list_terms_and_total_spins(ZeemanBlocks *blocks, Error *error)
{
    const TermList *given = &blocks->system->problem.terms;
    TermList *terms = &blocks->problem.terms;
    *terms = (TermList){0};
    TRY(terms_append(terms, &blocks->pool, given, error));
    for (int g_index = -1; g_index < (int)blocks->system->fitted_g_count; g_index++)
        for (size_t i = 0; i < blocks->component_count; i++)
            TRY(add_total_spin_term(blocks, g_index, blocks->components[i], error));
    blocks->problem.count = terms->count;
    return true;
}

static bool open_blocks(ZeemanBlocks *blocks, const ZeemanCache *cache, unsigned components, Error *error)
{
    *blocks = (ZeemanBlocks){.system = cache->system, .problem = cache->system->problem};
    for (int axis = 0; axis < AXES; axis++)
        if (components == WHOLE_SPACE || components >> axis & 1)
            blocks->components[blocks->component_count++] = axis;
    Magnet *magnet = &blocks->magnet;
    TRY(magnet_check_size(&blocks->problem, error) && list_terms_and_total_spins(blocks, error) &&
        magnet_open(magnet, &blocks->problem, cache->uses_symmetry && components != WHOLE_SPACE, error) &&
        magnet_complete(magnet, &(TermList){0}, error));
    blocks->commutes =
        components != WHOLE_SPACE && (magnet->is_diagonal || magnet_pivot_suffices(magnet, magnet->count));
    blocks->has_pivot = blocks->commutes && !magnet->is_diagonal;
    return block_store_open(&blocks->store, magnet, 0, error);
}

bool zeeman_has_spin_flip(const ZeemanBlocks *blocks)
{
    for (int involution = INVOLUTION_FLIPS; involution < INVOLUTIONS; involution += 2)
        if (blocks->magnet.symmetry.has_involution[involution])
            return true;
    return false;
}

static void close_blocks(ZeemanBlocks *blocks)
{
    block_store_close(&blocks->store);
    magnet_free(&blocks->magnet);
    pool_free(&blocks->pool);
}

bool zeeman_cache_get(ZeemanCache *cache, unsigned components, Pool *pool, ZeemanBlocks **blocks,
                      Error *error)
{
    if ((*blocks = cache->by_components[components]))
        return true;
    *blocks = ALLOC(pool, ZeemanBlocks, 1);
    TRY(pool_check(pool, error));
    if (!open_blocks(*blocks, cache, components, error)) {
        close_blocks(*blocks);
        return false;
    }
    cache->by_components[components] = *blocks;
    return true;
}

void zeeman_cache_close(ZeemanCache *cache)
{
    for (size_t i = 0; i < COUNT_OF(cache->by_components); i++)
        if (cache->by_components[i])
            close_blocks(cache->by_components[i]);
}
