/* The minimum of a smooth convex loss: Newton's method where its curvature can be solved with, and else
 * L-BFGS on top of a rough one. All of its state is in the record, so it can stop between any two losses. */
#ifndef QIS_METHOD_CONVEX_MINIMISER_H
#define QIS_METHOD_CONVEX_MINIMISER_H

#include "base/record.h"

#define MINIMISER_STATE "checkpoint/minimiser/"

typedef struct {
    bool has_iterate, is_stalled;
    int64_t secants, retries;
    double loss, length;
    double
        slope; /* along the whole of the last direction that was found; minus Newton's decrement, squared */
} MinimiserState;

typedef struct {
    size_t count;
    const double *scales; /* no step moves an unknown by much more than the inverse of this */
    MinimiserState *state;
    double *point, *gradient, *direction, *steps, *changes;
} Minimiser;

typedef struct {
    double loss;
    const double *gradient;
    void *context;
    bool (*solve)(void *context, double *vector, Error *error);
    bool solves_exactly;
} Descent;

/* Continues the one in the record, or begins at `start`. */
bool minimiser_open(Minimiser *self, Record *record, const double *start, const double *scales, size_t count,
                    Error *error);

/* Where the loss is wanted next. */
void minimiser_ask(const Minimiser *self, double *trial);

bool minimiser_tell(Minimiser *self, const Descent *at_trial, bool *is_accepted, Error *error);

#endif
