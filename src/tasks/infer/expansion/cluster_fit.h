/* One cluster's own inference problem, by Newton's method from what its parts give. */
#ifndef QIS_TASKS_INFER_EXPANSION_CLUSTER_FIT_H
#define QIS_TASKS_INFER_EXPANSION_CLUSTER_FIT_H

#include "engine/expansion/series/series.h"

bool cluster_fit(const ClusterTask *task, Error *error);

#endif
