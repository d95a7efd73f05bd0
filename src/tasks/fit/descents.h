/* The descents of a fit of curves, one from each start. They take their steps side by side, so that the ranks
 * can share them. */
#ifndef QIS_TASKS_FIT_DESCENTS_H
#define QIS_TASKS_FIT_DESCENTS_H

#include "engine/curves/curves.h"
#include "method/squares/descent.h"
#include "options/settings.h"
#include "stats/curves/minima.h"

typedef struct {
    /* Set by the caller */
    Record *record;
    const Evaluator *evaluator;
    const Settings *settings;
    double points;    /* that count, by their weights; all of them unless the caller changes it */
    double most_work; /* core-seconds that all evaluations may take, by the cost model; 0 for no limit */

    Pool pool;
    const Problem *problem;
    Squares squares;
    double *divisors;
    double floor; /* a cost that is only rounding */
    struct DescentsState {
        int64_t evaluations;
        double tolerance, accuracy; /* that the descents have ended by */
    } * state;
    size_t count; /* the last is spare: it begins if the first meets a saddle */
    double *states;
    double *work;    /* that the evaluations of each start have taken */
    double *guessed; /* the curves of the model's own first guess */
    Ending *endings;
    double *rows, *columns;
} Descents;

/* `restarts` those of the record, since what they minimise has changed. Free the pool also if this fails. */
bool descents_open(Descents *self, bool restarts, Error *error);
void descents_restart(const Descents *self);
void descents_return_to_starts(const Descents *self);

/* Each start has an equal share of the work, so that it ends at the same point on any number of ranks. */
void descents_share_work(const Descents *self, double work);
bool descents_are_out_of_work(const Descents *self);

/* Until each has ended or has had its iterations, or the work is used up. The record always has the best so
 * far. */
bool descents_run(Descents *self, Fineness fineness, Error *error);

Descent descents_best(const Descents *self);
size_t descents_begun(const Descents *self);
size_t descents_unfinished(const Descents *self);

/* Evaluates the best, and leaves it in `rows` and `columns`. */
bool descents_assess(const Descents *self, CurveRequest request, CurveAnswer *answer, Error *error);

#endif
