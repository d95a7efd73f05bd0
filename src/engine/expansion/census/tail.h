/* The truncation error of a sum over all clusters up to one order, from the measured decay of their weights.
 *
 * A cluster is on the frontier if one more link makes it too large. With w its weight and t the correlation
 * across such a link, the frontier's F = sum of |w| t measures what is left out, up to a factor. That factor
 * is measured too: while F has fallen from F0 at a lower order to its present value, the clusters between
 * have added M = sum of |w|. So what is still to come is M F / (F0 - F), and it is infinite if F has not
 * fallen. On a chain this is the sum of a geometric series. Clusters that add nothing, such as thin ones, do
 * not lower F. */
#ifndef QIS_ENGINE_EXPANSION_CENSUS_TAIL_H
#define QIS_ENGINE_EXPANSION_CENSUS_TAIL_H

#include "engine/expansion/census/census.h"

/* The loops that no smaller ones make up: plaquettes, the rims of holes, and ways round a ring. */
typedef struct {
    bool has_loops;
    size_t count;
    struct LoopClass {
        int length;
        int further;   /* of its bonds join second or further neighbours */
        int sites;     /* of the smallest cluster that holds one; more than any order if there is none */
        double number; /* in the whole */
    } * classes;
} Loops;

bool tail_find_loops(Loops *loops, Census *census, Error *error);

/* The largest correlation at infinite temperature over beta, across each link. `coefficients` are those of
 * the specimen's terms. */
void tail_find_strengths(const Census *census, const double *coefficients, double *strengths);

/* One quantity at one temperature and field. */
typedef struct {
    const double *strengths;
    double beta;
    const double *values; /* of each kind of cluster, `stride` apart */
    size_t stride;
    double unit;      /* what a change of ln Z by 1 would roughly be in it */
    bool is_positive; /* in every state, as a heat capacity is */
} TailPoint;

bool tail_estimate(const Census *census, const Loops *loops, const TailPoint *point, int order,
                   double *truncation, Error *error);

#endif
