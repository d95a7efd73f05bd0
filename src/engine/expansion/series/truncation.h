/* Estimates the truncation error of a linked-cluster series, as the sum of the weights that are expected of
 * the unsolved clusters. The weight of a candidate cluster is extrapolated from the solved clusters that grow
 * into it. The estimate also includes the weights expected of loops, the numerical errors of the clusters'
 * solutions, and the measured long-range correlations. See series.h for cluster weights and links. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_TRUNCATION_H
#define QIS_ENGINE_EXPANSION_SERIES_TRUNCATION_H

#include "engine/expansion/series/series.h"

/* The cluster weight that an unsolved candidate is expected to add to Series.truncation[entry]. */
typedef struct {
    uint32_t cluster, entry;
    float weight;
} ExpectedWeight;

/* The expected weights that are not negligible, by which the next clusters are chosen. */
typedef struct {
    Pool *pool;               /* set by the caller; all other members must begin as 0 */
    size_t count;             /* the length of `expected` */
    ExpectedWeight *expected; /* the expected weights, grouped by cluster */
    float *largest;           /* the largest expected weight in each entry of Series.truncation */
} TruncationEstimate;

/* Sets Series.truncation, and lists the expected weights. */
bool truncation_estimate(TruncationEstimate *estimate, Series *series, Error *error);

/* Adds the safety margins when a series ends. The truncation error of a link is raised to a fraction of its
 * neighbours' truncation errors. An error that is too large to mean anything becomes infinite, and so does
 * the error of ln Z and the other extensive sums on the link's sites. */
bool truncation_add_margins(Series *series, Error *error);

#endif
