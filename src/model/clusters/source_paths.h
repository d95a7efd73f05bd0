/* Finds the paths between terms that break a symmetry, such as fields on a few sites. Such a term is
 * called a source here. If the bonds alone are invariant under a rotation by pi or under time reversal, a
 * source has no effect on another source, or on an operator that is odd under that symmetry, until one
 * cluster contains both. The weight of that cluster is then about the product of the correlations along
 * the path between them. */
#ifndef QIS_MODEL_CLUSTERS_SOURCE_PATHS_H
#define QIS_MODEL_CLUSTERS_SOURCE_PATHS_H

#include "model/clusters/chordless_loops.h"

/* The charge of an operator says which symmetries change its sign. The charges below ROTATION_CHARGES have
 * one bit each for the rotations by pi about z and about x. CHARGE_OF_REVERSAL stands for a change of sign
 * under time reversal. */
enum { ROTATION_CHARGES = 4, CHARGE_OF_REVERSAL = ROTATION_CHARGES, CHARGES };

/* The strongest symmetry-breaking operator of one charge on one site. */
typedef struct {
    bool exists;
    bool screens;   /* no effect of another source passes this site, however weak this operator is */
    float strength; /* between 0 and 1; 0 if the operator is only observed */
    uint32_t link;
} SymmetrySource;

typedef struct {
    const Graph *graph;
    const double *decay; /* for each link, the factor by which a correlation decays across it */
    /* For each site and charge. */
    SymmetrySource (*sources)[CHARGES];
    LoopVisitor visitor;

    /* Work space */
    struct StrongestPath *reached;
    uint32_t *links;
    int32_t *order;
    size_t count, settled;
} SourcePathSearch;

/* Allocates the sources, which the caller then fills, and the work space. */
bool source_paths_open(SourcePathSearch *self, Pool *pool, Error *error);

/* Visits the strongest paths from each source to the other sources of the same charge, unless a source of
 * similar strength lies between them. */
bool source_paths_visit(SourcePathSearch *self, Error *error);

/* For an observed product of operators on distant sites, whose factors have these charges. Visits the
 * product's link together with a path from each of its sites to an anchor, which is another of its sites
 * or a source. */
bool source_paths_visit_observed(SourcePathSearch *self, uint32_t link, const int *charges, Error *error);

#endif
