/* A breadth-first search through the coordination shells of a site, which are the sites at a distance of one,
 * two and more links from it. A link is a set of coupled sites, such as a bond (graph.h). Each link
 * multiplies a correlation by its decay factor. The correlation of a site with the centre is estimated as the
 * largest product of those factors along a shortest path. The search also finds the loops that pass through
 * the centre. */
#ifndef QIS_MODEL_CLUSTERS_SHELLS_H
#define QIS_MODEL_CLUSTERS_SHELLS_H

#include "model/clusters/graph.h"

/* A loop without a shortcut, so that it is not made up of smaller loops: a plaquette, the rim of a hole, or a
 * way round a ring or a torus. It has two halves, i = 0 and 1. Half i follows a path from the centre to the
 * site ends[i], and then links[i] to the site where the halves meet. */
typedef struct {
    int32_t ends[2], links[2];
    int length;    /* in links */
    double weight; /* the product of all its decay factors except the smallest */
} ShellLoop;

typedef struct {
    /* The caller sets these three members before shells_open. */
    Pool *pool;
    const Graph *graph;
    const double *decay; /* the decay factor of each link; NULL if all are 1 */

    /* The members from here to `loops` describe the outermost shell reached so far. */
    int radius;               /* its distance from the centre, in links */
    double correlation_sum;   /* the sum of the correlations of its sites with the centre */
    double later_loops_bound; /* an upper bound on the weight of any one loop that a later shell closes */
    size_t loop_count;        /* the number of loops that this shell has closed */
    ShellLoop *loops;

    size_t first, count; /* the outermost shell is order[first] to order[count - 1] */
    /* The sites that have been reached, nearest first. */
    int32_t *order;
    struct ShellSite *sites; /* for each site of the graph, the best path to it from the centre */
    uint32_t *links;         /* the links of one loop, set by shells_list_links */
} ShellSearch;

/* Allocates the work space, which serves for any number of searches. */
bool shells_open(ShellSearch *self, Error *error);

/* Begins a new search, whose only shell so far is the site `centre`. */
void shells_start(ShellSearch *self, int32_t centre);

/* Goes on to the next shell, which is empty once the search has covered the centre's connected component. */
bool shells_advance(ShellSearch *self, Error *error);

/* Whether the outermost shell is empty, so that no site is left to reach. */
static inline bool shells_are_exhausted(const ShellSearch *self)
{
    return self->first == self->count;
}

/* Lists the links of a loop in self->links, and returns their number. */
size_t shells_list_links(ShellSearch *self, const ShellLoop *loop);

#endif
