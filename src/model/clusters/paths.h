/* Paths between terms that break a symmetry. Where the bonds alone keep a rotation by pi, or time reversal, a
 * field has no effect on another, or on an odd operator, until one cluster holds both. Its weight is then
 * near the product of the correlations between them. */
#ifndef QIS_MODEL_CLUSTERS_PATHS_H
#define QIS_MODEL_CLUSTERS_PATHS_H

#include "model/clusters/loops.h"

/* How an operator turns under the rotations about x and z: a bit for each that changes its sign.
 * The charge after those is a change of sign under time reversal. */
enum { ROTATION_CHARGES = 4, CHARGE_OF_REVERSAL = ROTATION_CHARGES, CHARGES };

/* The strongest operator of one charge on a site. */
typedef struct {
    bool exists;
    bool screens;   /* nothing passes it, whatever its strength */
    float strength; /* 0 if it is only observed */
    uint32_t link;
} Source;

typedef struct {
    Pool pool;
    const Graph *graph;
    const double *strength; /* of each link: the share of a correlation that it passes on */
    Source (*sources)[CHARGES];
    double least; /* the weight that is worth a visit */
    LoopVisitor *visit;
    void *context;

    /* Scratch */
    struct Reached *reached;
    uint32_t *links;
    int32_t *order;
    size_t count, settled;
} Paths;

/* Takes room for the sources, which the caller then fills. */
bool paths_open(Paths *self, Error *error);
void paths_free(Paths *self);

/* Visits the strongest path from a source to each link of another of its charge, unless a like one lies
 * between them. */
bool paths_visit_sources(Paths *self, Error *error);

/* For an observed product on distant sites, whose factors have these charges: visits the link together with a
 * path from each of its sites to another or to a source. */
bool paths_visit_anchors(Paths *self, uint32_t link, const int *charges, Error *error);

#endif
