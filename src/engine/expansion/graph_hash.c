/* A link is a set of sites on which an operator acts. The colour of a site is a hash that labels the site
 * within its cluster. */
#include "engine/expansion/graph_hash.h"

#include <string.h>

#include "base/random.h"

uint64_t hash_mix_double(uint64_t hash, double number)
{
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return scramble(hash + bits + 1);
}

/* The hash of operator p and its coefficient or measured value. If `colours` is not NULL, the hash also
 * depends on the colours of the sites that the operator acts on. */
static uint64_t hash_operator(const LinkOperators *operators, size_t p, const SiteSet *sites,
                              const uint64_t *colours)
{
    const LinkOperator *op = &operators->items[p];
    const OperatorBounds *data = &operators->data[p];
    Factor factors[MOST_FACTORS];
    uint64_t hash = 0;
    for (size_t q = 0; q < op->product_count; q++) {
        uint64_t product = 0;
        for (int i = 0, count = pauli_factors(&op->pauli[q], factors); i < count; i++)
            product += scramble(factor_kind(factors[i]) +
                                (colours ? colours[site_set_find(sites, factor_place(factors[i]))] : 0));
        hash += hash_mix_double(product, operator_product_weight(op, q));
    }
    return hash_mix_double(hash_mix_double(hash_mix_double(hash + op->role, data->lower), data->upper),
                           data->noise);
}

uint64_t graph_hash_of_link(const LinkOperators *operators, size_t link)
{
    const IndexLists members = operators->graph.members;
    uint64_t hash =
        list_length(members, link) + (graph_is_further_bond(&operators->graph, link) ? scramble(1) : 0);
    if (hash == 1)
        hash += 64 * (uint64_t)problem_levels(operators->problem, list_items(members, link)[0]);
    FOR_OPERATORS (p, operators, link)
        hash += hash_operator(operators, p, NULL, NULL);
    return hash;
}

uint64_t graph_hash_in_site_order(const LinkOperators *operators, const Subgraph *subgraph)
{
    uint64_t colours[MOST_SET_SITES], hash = 0;
    for (int i = 0; i < subgraph->sites.count; i++)
        hash += colours[i] = hash_mix_double(scramble((uint64_t)i + 1),
                                             problem_levels(operators->problem, subgraph->sites.site[i]));
    for (size_t i = 0; i < subgraph->link_count; i++)
        FOR_OPERATORS (p, operators, subgraph->links[i].link)
            hash = scramble(hash + hash_operator(operators, p, &subgraph->sites, colours));
    return hash;
}

/* Returns the number of different colours. If some colours occur more than once, `shared` gets a site that
 * has the lowest of those. Otherwise it gets -1. */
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
static void colour_sites(const uint64_t *link_hashes, const Subgraph *subgraph, uint64_t *colours)
{
    const int count = subgraph->sites.count;
    memset(colours, 0, (size_t)count * sizeof *colours);
    for (int before = 0, shared = 0; shared >= 0;) {
        uint64_t around[MOST_SET_SITES] = {0};
        for (const SubgraphLink *link = subgraph->links; link < subgraph->links_end; link++) {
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

Word graph_hash_of_cluster(const LinkOperators *operators, const uint64_t *link_hashes,
                           const Subgraph *subgraph, HashedOperator *hashed)
{
    uint64_t colours[MOST_SET_SITES];
    colour_sites(link_hashes, subgraph, colours);
    Word whole = {(uint64_t)subgraph->sites.count, link_operators_count_within(operators, subgraph)};
    size_t place = 0;
    for (size_t i = 0; i < subgraph->link_count; i++)
        FOR_OPERATORS (p, operators, subgraph->links[i].link) {
            const uint64_t hash = hash_operator(operators, p, &subgraph->sites, colours);
            whole = (Word){whole.x + scramble(~hash), whole.z + hash};
            if (hashed)
                hashed[place] = (HashedOperator){hash, place};
            place++;
        }
    for (int i = 0; i < subgraph->sites.count; i++)
        whole.x += scramble(colours[i]);
    return whole;
}
