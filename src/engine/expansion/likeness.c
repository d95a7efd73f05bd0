#include "engine/expansion/likeness.h"

#include <string.h>

#include "base/random.h"

uint64_t likeness_mix(uint64_t hash, double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return scramble(hash + bits + 1);
}

/* The hash of operator p and its data. If `colours` is not NULL, it also depends on the colours of the
 * sites that the operator acts on. */
static uint64_t hash_piece(const Pieces *pieces, size_t p, const SiteSet *sites, const uint64_t *colours)
{
    const Piece *piece = &pieces->pieces[p];
    const PieceData *data = &pieces->data[p];
    Factor factors[MOST_FACTORS];
    uint64_t hash = 0;
    for (size_t q = 0; q < piece->products; q++) {
        uint64_t product = 0;
        for (int i = 0, count = pauli_factors(&piece->pauli[q], factors); i < count; i++)
            product += scramble(factor_kind(factors[i]) +
                                (colours ? colours[site_set_find(sites, factor_place(factors[i]))] : 0));
        hash += likeness_mix(product, piece_weight(piece, q));
    }
    return likeness_mix(likeness_mix(likeness_mix(hash + piece->role, data->lower), data->upper),
                        data->noise);
}

uint64_t likeness_of_link(const Pieces *pieces, size_t link)
{
    const Lists members = pieces->graph.members;
    uint64_t hash = list_length(members, link) + (graph_is_further(&pieces->graph, link) ? scramble(1) : 0);
    if (hash == 1)
        hash += (uint64_t)64 * (uint64_t)problem_levels(pieces->problem, members.item[members.start[link]]);
    FOR_PIECES (p, pieces, link)
        hash += hash_piece(pieces, p, NULL, NULL);
    return hash;
}

uint64_t likeness_in_order(const Pieces *pieces, const Patch *patch)
{
    uint64_t colours[MOST_SET_SITES], hash = 0;
    for (int i = 0; i < patch->sites.count; i++)
        hash += colours[i] =
            likeness_mix(scramble((uint64_t)i + 1), problem_levels(pieces->problem, patch->sites.site[i]));
    for (size_t i = 0; i < patch->link_count; i++)
        FOR_PIECES (p, pieces, patch->links[i].link)
            hash = scramble(hash + hash_piece(pieces, p, &patch->sites, colours));
    return hash;
}

/* Returns the number of different colours. `shared` gets a site with the lowest colour that occurs more
 * than once, or -1 if all colours differ. */
static int count_colours(const uint64_t *colours, int count, int *shared)
{
    int different = 0;
    *shared = -1;
    for (int i = 0; i < count; i++) {
        int first = 0;
        while (colours[first] != colours[i])
            first++;
        different += first == i;
        if (first < i && (*shared < 0 || colours[i] < colours[*shared]))
            *shared = i;
    }
    return different;
}

/* Gives each site a different colour by colour refinement (Weisfeiler and Leman): a site's colour is
 * hashed with the colours of its neighbours until no more sites are told apart, and then one tie is
 * broken. Two isomorphic clusters may get different colours, but then they are merely solved twice. */
static void colour_sites(const uint64_t *link_hashes, const Patch *patch, uint64_t *colours)
{
    const int count = patch->sites.count;
    memset(colours, 0, (size_t)count * sizeof *colours);
    for (int before = 0, shared = 0; shared >= 0;) {
        uint64_t around[MOST_SET_SITES] = {0};
        for (const struct PatchLink *link = patch->links; link < patch->links + patch->link_count; link++) {
            uint64_t hash = link_hashes[link->link];
            FOR_MEMBERS (i, link->members)
                hash += colours[i];
            FOR_MEMBERS (i, link->members)
                around[i] += scramble(hash);
        }
        for (int i = 0; i < count; i++)
            colours[i] = scramble(3 * colours[i] + around[i]);
        const int different = count_colours(colours, count, &shared);
        if (different == before && shared >= 0)
            colours[shared] = scramble(colours[shared] + 1);
        before = different;
    }
}

Word likeness_of_patch(const Pieces *pieces, const uint64_t *link_hashes, const Patch *patch,
                       HashedPiece *hashed)
{
    uint64_t colours[MOST_SET_SITES];
    colour_sites(link_hashes, patch, colours);
    Word whole = {(uint64_t)patch->sites.count, pieces_within(pieces, patch)};
    size_t place = 0;
    for (size_t i = 0; i < patch->link_count; i++)
        FOR_PIECES (p, pieces, patch->links[i].link) {
            const uint64_t hash = hash_piece(pieces, p, &patch->sites, colours);
            whole = (Word){whole.x + scramble(~hash), whole.z + hash};
            if (hashed)
                hashed[place] = (HashedPiece){hash, place};
            place++;
        }
    for (int i = 0; i < patch->sites.count; i++)
        whole.x += scramble(colours[i]);
    return whole;
}
