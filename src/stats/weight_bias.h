/* Removes the bias of a least-squares fit whose weights come from the same shots as its values.
 *
 * A sample that lacks a rare outcome has a mean that is too extreme and also a variance that is too small, so
 * it gets too much weight. That bias does not fall as more temperatures are added, although the error bars
 * do. It vanishes if each shot is weighted by the inverse covariance of all other shots. By the
 * Sherman-Morrison formula, that is nearly the same as shifting the means by the sum over the shots of u h /
 * (1 - h). Here u is the shot's part of the means' deviation, (result - mean) / shots, and h = u . C^-1 u is
 * its leverage. */
#ifndef QIS_STATS_WEIGHT_BIAS_H
#define QIS_STATS_WEIGHT_BIAS_H

#include "model/operators/term_list.h"
#include "model/records/packed_shots.h"

/* Shifts the `means` of `products`, each of which is one Pauli product. `shot_counts` has the number of shots
 * that measure each, and `covariance` is the positive definite covariance C of the means. */
bool weight_bias_remove(ReadShots shots, const TermList *products, const double *shot_counts,
                        const double *covariance, double *means, Error *error);

#endif
