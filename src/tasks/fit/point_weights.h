/* Lowers the weight in chi^2 of the points that are too cold for the linked-cluster expansion to converge. A
 * point's residual is divided by sigma = error * sqrt(1 + ratio^2), where ratio = truncation error of the
 * expansion / measurement error. So its weight is 1 / (1 + ratio^2). The ratios are held fixed during a
 * minimisation, and are revised after it. */
#ifndef QIS_TASKS_FIT_POINT_WEIGHTS_H
#define QIS_TASKS_FIT_POINT_WEIGHTS_H

#include "model/problem.h"

typedef struct {
    const Curves *curves;
    /* each point's measurement error; without an error column, its curve's root mean square */
    const double *errors;
    double *sigmas; /* each point's sigma; the array is the caller's, and these functions update it */
    /* revise the weights until they match the truncation errors exactly, not just roughly */
    bool must_be_exact;

    /* `ratios` and `state` are kept in the run's record, so that the run can resume. */
    double *ratios; /* each point's truncation error over its measurement error */
    struct PointWeightsState {
        int64_t order;     /* the expansion's order at which the ratios were found; 0 at first */
        int64_t revisions; /* how often the weights have been revised at that order */
        /* measurement error = scatter * errors[i]. The factor is 1 with an error column, and otherwise the
         * estimated relative scatter of the data. */
        double scatter;
        double most_beta; /* points with a larger inverse temperature are left out */
    } * state;            /* points into the checkpoint */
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
    WEIGHTS_INEXACT,          /* the weights do not match the truncation errors, but do not mislead the fit */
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

/* Whether some points are left out as too cold, and the rest span so narrow a range of temperatures that
 * several models may fit them. Of those models, the fit can find only the ones whose couplings are weak
 * enough for the expansion. */
bool point_weights_range_is_narrow(const PointWeights *self);

/* Whether the point's truncation error is so large that the point hardly counts in the fit. */
bool point_is_left_out(const PointWeights *self, size_t point);

#endif
