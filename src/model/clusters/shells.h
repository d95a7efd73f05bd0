/* The shells of sites at one, two and more links from a site, and the correlation that reaches them. Each
 * link passes on its `factor` of a correlation, and a site gets the largest product along a shortest path. */
#ifndef QIS_MODEL_CLUSTERS_SHELLS_H
#define QIS_MODEL_CLUSTERS_SHELLS_H

#include "model/clusters/graph.h"

/* A loop that is a shortest way between its sites, so that no smaller loops make it up: a plaquette, the rim
 * of a hole, or a way round a ring or a torus. It consists of two paths from the centre, each with one more
 * link. */
typedef struct {
    int32_t ends[2], links[2];
    int length;
    double weight; /* the product of all its factors but the smallest */
} ShellLoop;

typedef struct {
    /* Set by the caller */
    const Graph *graph;
    const double *factors; /* of each link; NULL for 1 */

    /* Of the outermost shell so far */
    int radius;
    double sum;        /* of the correlations at its sites */
    double longer;     /* bounds the weight of the loops that are still to be found */
    size_t loop_count; /* those that it has closed */
    ShellLoop *loops;

    Pool pool;
    size_t first, count; /* the outermost shell's place among the sites that have been reached */
    int32_t *order;
    struct ShellSite *sites;
} Shells;

bool shells_open(Shells *self, Error *error);
void shells_free(Shells *self);
void shells_start(Shells *self, int32_t centre);

/* Goes on to the next shell, which is empty once the centre's component is used up. */
bool shells_advance(Shells *self, Error *error);

static inline bool shells_are_used_up(const Shells *self)
{
    return self->first == self->count;
}

/* False if they are more than a set has room for. */
bool shells_sites_of_loop(const Shells *self, const ShellLoop *loop, SiteSet *sites);

/* Its weight if the links had these factors. */
double shells_weight_with(const Shells *self, const ShellLoop *loop, const float *factors);

/* The number of its bonds that join second or further neighbours. */
int shells_further_bonds(const Shells *self, const ShellLoop *loop);

#endif
