/* Sums over the states of a spin system, weighted by exp(level - shift). Ranks and sectors each add a part.
 */
#ifndef QIS_ENGINE_SPINS_THERMAL_SUMS_H
#define QIS_ENGINE_SPINS_THERMAL_SUMS_H

#include "comm/comm.h"

typedef struct {
    double shift;
    size_t size;
    double *all;     /* what follows, in one array for one reduction */
    double *moments; /* by the names below */
    double *words;   /* the first is the identity's: the partition function */
    double *hessian, *samples;
    double rounding_error; /* the largest change of K by rounding */
    bool keeps_top_only;   /* a level within 1 of the shift weighs 1, and any other 0; the caller sets it */
    bool is_hessian_sampled;
    bool escaped_bounds; /* a level lay outside the bounds that a series assumed */
} ThermalSums;

enum {
    FIRST_MOMENT, /* of level - shift */
    SECOND_MOMENT,
    SQUARED_DEFECT, /* of the vectors that were measured */
    MOMENT_COUNT
};

bool sums_open(ThermalSums *sums, Pool *pool, size_t words, size_t hessian_size, size_t samples_size,
               Error *error);

/* Makes the shift at least `top`, and returns the factor for a sum weighted by exp(level - top). */
double sums_reach(ThermalSums *sums, double top);

/* Adds the moments of level - top of such a sum, whose weights add up to `weight`. */
void sums_add_moments(ThermalSums *sums, double top, double weight, double first, double second);

/* Replaces levels with their weights, and adds `share` of their moments. */
void sums_weigh(ThermalSums *sums, double *levels, size_t count, double share);

/* Collective. */
bool sums_reduce(ThermalSums *sums, const Comm *comm, Error *error);

#endif
