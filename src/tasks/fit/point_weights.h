/* Lowers the weight in a fit of the points that are too cold for the cluster expansion. A point's residual
 * is divided by sigma = sqrt(error^2 + truncation error^2). The truncation errors are held fixed during a
 * minimisation, and are computed again after it. */
#ifndef QIS_TASKS_FIT_POINT_WEIGHTS_H
#define QIS_TASKS_FIT_POINT_WEIGHTS_H

#include "model/problem.h"

typedef struct {
    const Curves *curves;
    const double *errors; /* of each point; without an error column, the root mean square of its curve */
    double *sigmas;       /* the caller's array, which these functions update */
    bool must_be_exact;   /* otherwise the weights need only be near their proper values */

    /* Kept in the record, so that a run can resume */
    double *ratios; /* each point's truncation error over its measurement error */
    struct PointWeightsState {
        int64_t order;     /* the expansion's order at which the ratios were found; 0 at first */
        int64_t revisions; /* how often the weights have been revised at that order */
        /* The factor on `errors`: 1 with an error column, else the data's relative scatter */
        double scatter;
        double most_beta; /* points with a larger inverse temperature are left out */
    } * state;
} PointWeights;

/* `sigmas` holds the points' measurement errors on entry, and from then on includes their truncation
 * errors. */
bool point_weights_open(PointWeights *self, const Curves *curves, double *sigmas, Record *record, Pool *pool,
                        Error *error);

/* Sets the weights for the first minimisation at this order of the expansion. */
void point_weights_begin(const PointWeights *self, int order, const double *truncations);

typedef enum {
    /* The weights suit the truncation errors, or cannot be revised further. */
    WEIGHTS_UNCHANGED,
    WEIGHTS_TOO_HIGH,         /* some points had more weight than their truncation error allows */
    WEIGHTS_INEXACT,          /* they differ from their proper values, but do not mislead the fit */
    WEIGHTS_FIT_OUT_OF_RANGE, /* the fitted couplings are too strong for the expansion */
} WeightsStatus;

/* Compares the weights with the truncation errors at the end of a minimisation. `variance` is the variance
 * of the residuals (model - data) / sigma there. */
WeightsStatus point_weights_check(const PointWeights *self, const double *truncations, double variance);

/* Updates the weights after point_weights_check. For WEIGHTS_FIT_OUT_OF_RANGE it leaves out the colder
 * half of the points that had any weight. */
void point_weights_revise(const PointWeights *self, WeightsStatus status, const double *truncations,
                          double variance);

/* The effective number of points: the sum of the weights 1 / (1 + ratio^2). */
double point_weights_sum(const PointWeights *self);

/* Whether points are left out, and the rest span so narrow a range of temperatures that several models fit
 * them. Of those models, the fit can find only the ones whose couplings are weak enough for the expansion. */
bool point_weights_range_is_narrow(const PointWeights *self);

bool point_is_left_out(const PointWeights *self, size_t point);

#endif
