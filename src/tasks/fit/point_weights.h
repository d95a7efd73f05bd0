/* Keeps points that are too cold for an expansion from driving a fit. A point's residual is divided by
 * sqrt(error^2 + truncation^2), with the truncation fixed during a descent and found anew after it. */
#ifndef QIS_TASKS_FIT_POINT_WEIGHTS_H
#define QIS_TASKS_FIT_POINT_WEIGHTS_H

#include "model/problem.h"

typedef struct {
    const Curves *curves;
    const double *errors; /* of each point; without an error column, the size of its curve */
    double *divisors;     /* that the descents use */
    bool must_rest;       /* else the weights need only be near those that are due */

    /* In the record */
    double *ratios; /* truncation over error, of each point */
    struct PointWeightsState {
        int64_t order;     /* for which the ratios were found; 0 before the first */
        int64_t revisions; /* at that order */
        double scatter;    /* the unit of `errors`: 1 with an error column, else the relative scatter */
        double coldest;    /* the largest beta that may count, after a descent has run away */
    } * state;
} PointWeights;

/* Takes the points' errors from `divisors`, and from then on keeps them up to date. */
bool point_weights_open(PointWeights *self, const Curves *curves, double *divisors, Record *record,
                        Pool *pool, Error *error);

/* For the first descent at an order. */
void point_weights_begin(const PointWeights *self, int order, const double *truncations);

typedef enum {
    WEIGHTS_HOLD,
    WEIGHTS_TOO_HIGH, /* some points counted for more than their truncation allows */
    WEIGHTS_ARE_OFF,  /* but do no harm */
    WEIGHTS_RAN_AWAY, /* the descent has ended where hardly any point is within reach */
} WeightsVerdict;

/* Compares the weights with the truncations where a descent has ended. `variance` is that of its divided
 * residuals. */
WeightsVerdict point_weights_judge(const PointWeights *self, const double *truncations, double variance);

/* Follows a verdict. After WEIGHTS_RAN_AWAY it leaves out the colder half of the points that counted. */
void point_weights_revise(const PointWeights *self, WeightsVerdict verdict, const double *truncations,
                          double variance);

/* The sum of the weights, each of which is at most 1. */
double point_weights_count(const PointWeights *self);

/* Whether points are left out, and the others lie within so narrow a range of temperatures that several
 * models fit them. The descents can find only those whose couplings are weak enough for the expansion. */
bool point_weights_leave_too_little(const PointWeights *self);

bool point_weights_leave_out(const PointWeights *self, size_t point);

#endif
