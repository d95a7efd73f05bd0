/* Fits the coefficients lambda of one cluster of the inverse linked-cluster expansion by Newton's method,
 * starting from the sum of its subclusters' weights. The result holds each term's lambda and its variance,
 * ln Z, the entropy and the predicted observables. If no state has the cluster's measured values, it holds a
 * witness instead: a sum of terms whose measured value is impossible. */
#ifndef QIS_TASKS_INFER_EXPANSION_CLUSTER_FIT_H
#define QIS_TASKS_INFER_EXPANSION_CLUSTER_FIT_H

#include "engine/expansion/series/series.h"

bool cluster_fit(const ClusterTask *task, Error *error);

#endif
