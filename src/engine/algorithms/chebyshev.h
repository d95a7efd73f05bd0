/* Functions of K applied to vectors of a sector, by the Chebyshev recurrence
 *   T_0 v = v,   T_1 v = x v,   T_n v = 2 x T_(n-1) v - T_(n-2) v,
 * where x = (K - centre) / half width has its eigenvalues in [-1, 1] (Weisse, Wellein, Alvermann and Fehske,
 * Rev. Mod. Phys. 78, 275, 2006). */
#ifndef QIS_ENGINE_ALGORITHMS_CHEBYSHEV_H
#define QIS_ENGINE_ALGORITHMS_CHEBYSHEV_H

#include "engine/sector/sector.h"

/* Beyond this norm of K a series would need a degree of millions. */
#define LARGEST_SERIES_NORM 1e10

/* The usual half width of K's spectrum, divided by the sum of K's absolute weights. */
#define USUAL_WIDTH 0.7

typedef struct {
    double *coefficients; /* grows in the pool */
    size_t degree;
    double tail; /* the sum of the coefficients beyond the degree, which bounds the error on [-1, 1] */
} ChebyshevSeries;

/* The series of exp(rate (x - 1)), of the lowest degree whose tail is at most `tolerance`. Its coefficients
 * are the scaled Bessel functions (2 - delta_n0) exp(-rate) I_n(rate). */
bool chebyshev_expand_exp(ChebyshevSeries *series, Pool *pool, double rate, double tolerance, Error *error);

/* For the cost model: about the degree that exp(K / 2) needs, if K's absolute weights add up to `norm`. */
double chebyshev_usual_degree(double norm, double accuracy);

typedef struct {
    size_t degree;       /* at least one step is taken */
    void *start, *spare; /* panels, which are overwritten; the first holds v */
    double square_norm;  /* of this rank's rows of v, over all lanes */

    /* Unless this is NULL, the panels are single vectors of doubles, and this is room for one more. */
    double *vector_work;

    /* Unless `sum` is NULL, it is set to the sum of coefficients[n] T_n v. */
    const double *coefficients;
    void *sum;

    /* Unless NULL, this sees each T_n v in turn. It serves several sums at once, or complex coefficients. */
    void (*visit)(void *context, size_t n, const void *polynomial);
    void *context;

    /* Whether v is zero outside the aligned run of BLOCK_ROWS basis states that contains the state `origin`
     */
    bool is_localised;
    size_t origin;
} ChebyshevRecurrence;

/* The sector's steps must be prepared. Returns false if T_n v has grown, which proves that an eigenvalue lies
 * outside the sector's bounds. Collective over the sector's ranks. */
bool chebyshev_recur(Sector *sector, const ChebyshevRecurrence *recurrence);

#endif
