/* The shapes of the clusters of a linked-cluster expansion, and their subclusters. A link is a set of sites
 * on which some operator acts (graph.h), and a Subset is a bit mask over a short list of sites.
 *
 * Clusters are convex: with any two sites, a cluster contains every shortest path of up to `reach`
 * nearest-neighbour bonds between them. The convex hull of a set of sites is the smallest such cluster that
 * contains the set. This gives the segments of a chain and the rectangles of a square lattice, however the
 * sites are numbered and whatever further-neighbour bonds there are. It keeps short loops whole, and the
 * intersection of two clusters again consists of clusters, as inclusion-exclusion requires. A single bond is
 * a cluster too, even between further neighbours. */
#ifndef QIS_MODEL_CLUSTERS_CONVEX_HULL_H
#define QIS_MODEL_CLUSTERS_CONVEX_HULL_H

#include "model/clusters/graph.h"

/* The rule and the work space for finding convex hulls in one graph. */
typedef struct {
    Pool pool;
    const Graph *graph;
    /* A hull contains every shortest path of at most this many bonds between its sites. It is 3, or else 2 or
     * 0 on graphs where the hull of a few sites would be too large. */
    int reach;

    /* The remaining members are work space for the hull that is being grown. adjacent[s] marks the sites of
     * that hull which are neighbours of the graph's site s. */
    Subset *adjacent;
    bool *is_member; /* for each site of the graph, whether it is in the growing hull */
    /* A list of the sites that have a neighbour in the growing hull, so that their entry of `adjacent` is not
     * 0. */
    int32_t *adjacent_sites;
} HullFinder;

/* Prepares `hulls`, and chooses the largest reach that keeps the hulls small. The hull of every link must
 * have at most `most_sites` sites, or no more than the link itself. Most paths of two bonds must have small
 * hulls too. */
bool hull_finder_open(HullFinder *hulls, const Graph *graph, int most_sites, Error *error);

/* Grows a set into its convex hull. Returns false if the hull exceeds MOST_SET_SITES. */
bool convex_hull_grow(const HullFinder *hulls, SiteSet *set);

/* Finds the smallest cluster that contains a link. Returns false if that exceeds MOST_SET_SITES. */
bool convex_hull_of_link(const HullFinder *hulls, size_t link, SiteSet *set);

/* One link of a Subgraph. */
typedef struct {
    uint32_t link;  /* the link's number in the graph */
    Subset members; /* bit i is set if the link contains site i of the subgraph */
} SubgraphLink;

/* A set of sites with all the links that lie within it, in ascending order: an induced subgraph. */
typedef struct {
    Pool pool;
    SiteSet sites;
    size_t link_count;
    SubgraphLink *links, *links_end;
    /* Bit j of neighbours[i] is set if the subgraph's sites i and j are nearest neighbours. */
    Subset neighbours[MOST_SET_SITES];

    /* subgraph_find_subclusters fills the list `subclusters`, and uses `slots` as a hash table of that
     * list. */
    size_t subcluster_count;
    Subset *subclusters, *slots;
} Subgraph;

/* Fills a subgraph from its sites. A subgraph may be filled again, and keeps its memory until
 * subgraph_free. */
bool subgraph_fill(Subgraph *subgraph, const Graph *graph, const SiteSet *sites, Error *error);
void subgraph_free(Subgraph *subgraph);
#define SCOPED_SUBGRAPH(name) AT_SCOPE_END(subgraph_free) Subgraph name = {0}

/* Whether the links of the Hamiltonian connect all the sites. Links whose operators are only measured do not
 * count. */
bool subgraph_is_connected(const Subgraph *subgraph, const Graph *graph);

/* Whether the convex hull of the subset `some` is the whole subgraph. */
bool subgraph_is_hull_of(const Subgraph *subgraph, const HullFinder *hulls, Subset some);

/* Lists the proper subclusters: the hulls of the links, and all hulls that grow from those by adding links
 * of the Hamiltonian. Stops early once it has found more than `most`. */
bool subgraph_find_subclusters(Subgraph *subgraph, const HullFinder *hulls, size_t most, Error *error);

#endif
