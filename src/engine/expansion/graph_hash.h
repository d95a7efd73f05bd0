/* Graph hashes, which tell whether two clusters are isomorphic: whether they have the same operators with the
 * same data (coefficients or measured values), however their sites are numbered. A link is a set of sites on
 * which an operator acts. */
#ifndef QIS_ENGINE_EXPANSION_GRAPH_HASH_H
#define QIS_ENGINE_EXPANSION_GRAPH_HASH_H

#include "engine/expansion/link_operators.h"
#include "model/symmetry/word.h"

/* Mixes the bits of a number into a hash. */
uint64_t hash_mix_double(uint64_t hash, double number);

/* Returns a hash of a link's operators and their data. For a single site it includes the size of the spin. A
 * further-neighbour bond gets another hash than a nearest-neighbour bond with the same coupling, since the
 * subclusters of a cluster depend on which bonds are the nearest. */
uint64_t graph_hash_of_link(const LinkOperators *operators, size_t link);

/* Returns a quick hash of a cluster's problem, which takes the sites in ascending order. Two clusters get the
 * same hash if their operators agree site by site, as they usually do after a translation. Other isomorphic
 * clusters get different hashes. */
uint64_t graph_hash_in_site_order(const LinkOperators *operators, const Subgraph *subgraph);

/* The hash of an operator, and its position among the operators of its cluster. */
typedef struct {
    uint64_t hash;
    size_t place;
} HashedOperator;

/* Returns a 128-bit hash, held in a Word, of a cluster's problem. Isomorphic clusters nearly always get the
 * same hash, however their sites are numbered. Unless `hashed` is NULL, it gets a hash for each operator that
 * also reflects where in the cluster the operator acts, so that the operators of isomorphic clusters can be
 * matched. `link_hashes` has a hash for each link of the graph, and two links match only if these are
 * equal. */
Word graph_hash_of_cluster(const LinkOperators *operators, const uint64_t *link_hashes,
                           const Subgraph *subgraph, HashedOperator *hashed);

#endif
