/* Functions of K = -beta H applied to vectors of a symmetry sector, by the Chebyshev recurrence
 *   T_0 v = v,   T_1 v = x v,   T_n v = 2 x T_(n-1) v - T_(n-2) v,
 * where x = (K - centre) / half width has its eigenvalues in [-1, 1] (Weisse, Wellein, Alvermann and Fehske,
 * Rev. Mod. Phys. 78, 275, 2006). The centre and half width are those of the sector's spectral bounds. A
 * panel is several vectors side by side, one in each lane (engine/sector/sector.h). */
#ifndef QIS_ENGINE_ALGORITHMS_CHEBYSHEV_H
#define QIS_ENGINE_ALGORITHMS_CHEBYSHEV_H

#include "engine/sector/sector.h"

/* The limit on the norm of K for a Chebyshev series. Beyond it the degree would approach a million. */
#define LARGEST_SERIES_NORM 1e10

/* For the cost model: the usual ratio of the half width of K's spectrum to the sum of the absolute values of
 * K's coefficients. */
#define USUAL_HALF_WIDTH_RATIO 0.7

typedef struct {
    double *coefficients; /* coefficients[n] multiplies T_n; the array is enlarged as needed */
    size_t degree;
    double tail; /* the sum of the coefficients beyond the degree, which bounds the error on [-1, 1] */
} ChebyshevSeries;

/* Sets `series` to the Chebyshev expansion of exp(rate (x - 1)), cut off at the lowest degree whose tail is
 * at most `tolerance`. Its coefficients are the scaled Bessel functions (2 - delta_n0) exp(-rate)
 * I_n(rate). */
bool chebyshev_expand_exp(ChebyshevSeries *series, Pool *pool, double rate, double tolerance, Error *error);

/* For the cost model: the approximate degree of the series for exp(K / 2), if the absolute values of K's
 * coefficients add up to `norm`. */
double chebyshev_usual_degree(double norm, double accuracy);

/* The arguments of chebyshev_recur: the start vectors v, and what to do with the T_n v. */
typedef struct {
    size_t degree;       /* the highest n; T_1 v is computed even if this is 0 */
    void *start, *spare; /* two panels, both overwritten; `start` holds v on entry */
    /* |v|^2 on this rank's rows, summed over the lanes, for the check of the spectral bounds */
    double square_norm;

    /* NULL to work on panels. Otherwise `start`, `spare` and `sum` are single vectors of doubles, and
     * `vector_work` is scratch space for one more such vector. */
    double *vector_work;

    /* Unless `sum` is NULL, it is set to the sum of coefficients[n] T_n v. */
    const double *coefficients;
    void *sum;

    /* Unless it is NULL, `visit` is called with `context` and each T_n v in turn, from n = 0. With it a
     * caller can form several sums at once, or use complex coefficients. */
    void (*visit)(void *context, size_t n, const void *polynomial);
    void *context;

    /* `is_localised` tells that v is zero outside the block of BLOCK_ROWS basis states that contains state
     * `origin`. The first steps can then skip the rows that are still zero. */
    bool is_localised;
    size_t origin;
} ChebyshevRecurrence;

/* Runs the recurrence up to its degree. Call sector_prepare_steps first. Returns false if the last T_n v is
 * clearly longer than v, which proves that an eigenvalue lies outside the sector's spectral bounds.
 * Collective over the sector's ranks. */
bool chebyshev_recur(Sector *sector, const ChebyshevRecurrence *recurrence);

#endif
