/* Sums over the states of a spin system, weighted by exp(level - shift). Ranks and sectors each add a part.
 */
#ifndef QIS_ENGINE_TALLY_H
#define QIS_ENGINE_TALLY_H

#include "comm/comm.h"

typedef struct {
    double shift;
    size_t size;
    double *all;     /* what follows, in one array for one reduction */
    double *moments; /* by the names below */
    double *words;   /* the first is the identity's: the partition function */
    double *hessian, *samples;
    double blur;         /* the largest change of K by rounding */
    bool escaped_bounds; /* a level lay outside the bounds that a series assumed */
} Tally;

enum {
    FIRST_MOMENT, /* of level - shift */
    SECOND_MOMENT,
    SQUARED_DEFECT, /* of the vectors that were measured */
    MOMENT_COUNT
};

bool tally_open(Tally *tally, Pool *pool, size_t words, size_t hessian_size, size_t samples_size,
                Error *error);

/* Makes the shift at least `top`, and returns the factor for a sum weighted by exp(level - top). */
double tally_reach(Tally *tally, double top);

/* Adds the moments of level - top of such a sum, whose weights add up to `weight`. */
void tally_add_moments(Tally *tally, double top, double weight, double first, double second);

/* Replaces levels with their weights, and adds `share` of their moments. */
void tally_weigh(Tally *tally, double *levels, size_t count, double share);

/* Collective. */
bool tally_reduce(Tally *tally, const Comm *comm, Error *error);

#endif
