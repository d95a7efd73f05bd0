/* Sums over the eigenstates of K = -beta H, each weighted by exp(level - shift), where a level is an
 * eigenvalue of K. The shift follows the highest level seen so far, so that no weight overflows. Ranks and
 * sectors each add a part. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_THERMAL_SUMS_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_THERMAL_SUMS_H

#include <math.h>

#include "comm/comm.h"
#include "engine/sparse/kernels/kernel.h"

typedef struct {
    double shift;      /* the highest level so far, which is subtracted in each exponent */
    size_t size;       /* the length of `all` */
    double *all;       /* one array that holds the next four, so that one reduction adds up all */
    double *moments;   /* moments of the levels, indexed by FIRST_MOMENT and the names after it */
    double *operators; /* tr(exp(K - shift) O) for each measured operator O; the first has O = 1 */
    double *hessian;   /* the sums from which the Hessian of ln Z is made, or NULL */
    double *samples;   /* for each random vector, the sums of the identity and of Trace.sampled; or NULL */
    double rounding_error; /* the largest change of K by rounding */
    bool keeps_top_only; /* for a ground state: a level within 1 of the shift has weight 1, and any other 0 */
    bool is_hessian_sampled;
    bool escaped_bounds; /* a level lay outside the bounds that a series assumed */
} ThermalSums;

enum {
    FIRST_MOMENT,  /* the weighted sum of level - shift */
    SECOND_MOMENT, /* the weighted sum of (level - shift)^2 */
    SQUARED_ERROR, /* a bound on the squared error of the vectors that were measured */
    MOMENT_COUNT
};

bool thermal_sums_open(ThermalSums *sums, Pool *pool, size_t operators, size_t hessian_size,
                       size_t samples_size, Error *error);

/* Makes the shift at least `top`. Returns the factor with which to add a sum weighted by exp(level - top). */
double thermal_sums_raise_shift(ThermalSums *sums, double top);

/* Adds the first and second moments of level - top of such a sum, whose weights add up to `weight`. */
void thermal_sums_add_moments(ThermalSums *sums, double top, double weight, double first, double second);

/* Replaces levels with their Boltzmann weights, and adds their moments times `share`. With a kernel, which
 * may be NULL, the exponentials are taken by its SIMD loop; `levels` must then be aligned as a Pool's arrays
 * are. */
void thermal_sums_weigh(ThermalSums *sums, double *levels, size_t count, double share, const Kernel *kernel);

static inline void thermal_sums_note_rounding(ThermalSums *sums, double change)
{
    sums->rounding_error = fmax(sums->rounding_error, change);
}

/* Collective. Every rank gets the sums over all ranks. */
bool thermal_sums_reduce(ThermalSums *sums, const Comm *comm, Error *error);

/* Whether the sums are finite, the partition function is positive, and no level has escaped its bounds. */
bool thermal_sums_are_valid(const ThermalSums *sums);

#endif
