/* Finds the paths between terms that break a symmetry, such as fields on a few sites. Such a term is called a
 * source here. If the bonds alone are invariant under a rotation by pi or under time reversal, a source has
 * no effect on another source, or on an operator that is odd under that symmetry, until one cluster contains
 * both. The weight of that cluster in a linked-cluster expansion is then about the product of the
 * correlations along the path between them. A link is a set of sites on which an operator acts (graph.h). */
#ifndef QIS_MODEL_CLUSTERS_SOURCE_PATHS_H
#define QIS_MODEL_CLUSTERS_SOURCE_PATHS_H

#include "model/clusters/chordless_loops.h"

/* The charge of an operator says which symmetries change its sign. The charges below ROTATION_CHARGES have
 * one bit each for the rotations by pi about z and about x. CHARGE_OF_REVERSAL stands for a change of sign
 * under time reversal. */
enum { ROTATION_CHARGES = 4, CHARGE_OF_REVERSAL = ROTATION_CHARGES, CHARGES };

/* The strongest symmetry-breaking operator of one charge on one site. */
typedef struct {
    bool exists;    /* whether the site has any operator of this charge */
    bool screens;   /* whether this site blocks the effect of other sources, however weak its own is */
    float strength; /* about tanh |coefficient in -beta H|; 0 if the operator is only observed */
    uint32_t link;  /* the link on which the operator acts */
} SymmetrySource;

/* The state of the search. The caller sets `graph`, `decay` and `visitor`. */
typedef struct {
    const Graph *graph;
    const double *decay; /* for each link, the factor by which a correlation decays across it */
    /* sources[site][charge] is the strongest source of that charge on that site. */
    SymmetrySource (*sources)[CHARGES];
    LoopVisitor visitor;

    /* Work space */
    struct StrongestPath *reached; /* for each site, the strongest path found to it */
    uint32_t *links;               /* the links of the path that is passed to the visitor */
    int32_t *order; /* the sites reached so far, beginning with the settled ones, whose paths are final */
    size_t reached_count, settled_count; /* the numbers of reached and of settled sites */
} SourcePathSearch;

/* Allocates the sources, which the caller then fills, and the work space. */
bool source_paths_open(SourcePathSearch *self, Pool *pool, Error *error);

/* Visits the strongest paths from each source to the other sources of the same charge, unless a source of
 * similar strength lies between them. */
bool source_paths_visit(SourcePathSearch *self, Error *error);

/* For a product of operators on distant sites that is measured but is not in the Hamiltonian, finds the paths
 * that can give it a nonzero mean. `link` is the product's set of sites, and charges[i] the charge of its
 * operator on the i-th of them. The visitor gets that link, followed by a path from each of its sites that
 * ends at another of its sites or at a source. */
bool source_paths_visit_observed(SourcePathSearch *self, uint32_t link, const int *charges, Error *error);

#endif
