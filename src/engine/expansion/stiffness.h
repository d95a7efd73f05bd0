/* The derivative of the inverse expansion by the values: the sum over clusters R of c_R times the inverse of
 * R's Hessian, where c_R is 1 less the c of all clusters that contain R. */
#ifndef QIS_ENGINE_EXPANSION_STIFFNESS_H
#define QIS_ENGINE_EXPANSION_STIFFNESS_H

#include "engine/expansion/series/series.h"

/* Collective. Adds it to a matrix of the problem's terms, from the smallest clusters that `work` core-seconds
 * pay for. `is_found` is false if a cluster's Hessian is singular, or if the work pays for too few. */
bool stiffness_add(const Series *series, double work, double *matrix, bool *is_found, Error *error);

#endif
