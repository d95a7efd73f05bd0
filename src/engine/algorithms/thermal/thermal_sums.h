/* Sums over the eigenstates of K = -beta H, each weighted by exp(level - shift), where a level is an
 * eigenvalue of K. The shift follows the highest level seen so far, so that no weight overflows. Ranks and
 * sectors each add a part. */
#ifndef QIS_ENGINE_ALGORITHMS_THERMAL_THERMAL_SUMS_H
#define QIS_ENGINE_ALGORITHMS_THERMAL_THERMAL_SUMS_H

#include <math.h>

#include "comm/comm.h"
#include "engine/sparse/kernels/kernel.h"

typedef struct {
    double shift;    /* is subtracted in each exponent: the highest level so far, or a series' bound on it */
    size_t size;     /* the length of `all` */
    double *all;     /* holds the next four arrays, so that one MPI reduction sums them over the ranks */
    double *moments; /* moments of the levels, indexed by FIRST_MOMENT and the names after it */
    double *operators; /* tr(exp(K - shift) O) for each measured operator O; the first has O = 1 */
    double *hessian;   /* the sums from which the Hessian of ln Z is made, or NULL */
    /* For the standard errors, each random vector has its own row of sums here: first that of the identity,
     * then one for each operator of Trace.sampled. NULL if Trace.sampled is NULL. */
    double *samples;
    double rounding_error; /* an estimate of how far rounding has changed the levels, at most */
    bool keeps_top_only; /* for a ground state: a level within 1 of the shift has weight 1, and any other 0 */
    bool is_hessian_sampled; /* whether `hessian` comes from only a sample of the eigenvectors */
    /* whether a level lay outside the bounds that a Chebyshev series assumed, which makes the sums invalid */
    bool escaped_bounds;
} ThermalSums;

enum {
    FIRST_MOMENT,  /* the weighted sum of level - shift */
    SECOND_MOMENT, /* the weighted sum of (level - shift)^2 */
    SQUARED_ERROR, /* a bound on the sum of |error of v|^2 over the vectors v that a series has given */
    MOMENT_COUNT
};

/* Allocates zeroed sums. The three sizes are the lengths of `operators`, `hessian` and `samples`. */
bool thermal_sums_open(ThermalSums *sums, Pool *pool, size_t operators, size_t hessian_size,
                       size_t samples_size, Error *error);

/* Makes the shift at least `top`, and rescales the sums to match. Returns exp(top - shift), by which a
 * contribution with the weights exp(level - top) must be multiplied before it is added. With `keeps_top_only`
 * that factor is 1 or 0. */
double thermal_sums_raise_shift(ThermalSums *sums, double top);

/* Adds a contribution to the moments. With w = exp(level - top), `weight` is its sum of w, `first` its sum of
 * w (level - top), and `second` its sum of w (level - top)^2. The caller adds to operators[0] itself. */
void thermal_sums_add_moments(ThermalSums *sums, double top, double weight, double first, double second);

/* Replaces each level with its Boltzmann weight exp(level - shift), after raising the shift as needed. Adds
 * the moments of these levels, multiplied by `share`, to sums->moments. Unless `kernel` is NULL, its SIMD
 * loop takes the exponentials; `levels` must then be aligned as a Pool's arrays are. */
void thermal_sums_weigh(ThermalSums *sums, double *levels, size_t count, double share, const Kernel *kernel);

/* Records that rounding may have changed some levels by `change`. */
static inline void thermal_sums_note_rounding(ThermalSums *sums, double change)
{
    sums->rounding_error = fmax(sums->rounding_error, change);
}

/* Collective. Every rank gets the sums over all ranks. */
bool thermal_sums_reduce(ThermalSums *sums, const Comm *comm, Error *error);

/* Whether the sums are finite, the partition function is positive, and no level has escaped its bounds. */
bool thermal_sums_are_valid(const ThermalSums *sums);

#endif
