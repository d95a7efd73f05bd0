/* The spectral range and the absolute value |F| of a single term F, which is a weighted sum of Pauli
 * products. A term on few sites is diagonalised. A larger one is bounded by the sum of its absolute
 * weights. */
#ifndef QIS_MODEL_TERM_SPECTRUM_H
#define QIS_MODEL_TERM_SPECTRUM_H

#include "model/operators/term_list.h"

typedef struct {
    double lowest, highest;
} Interval;

/* Gives an interval that contains the eigenvalues of term j. For a term on few sites, the ends are the exact
 * extreme eigenvalues whenever `value`, a measured average of the term, could lie at or beyond one. */
bool term_range(const TermList *terms, size_t j, double value, Interval *range, Error *error);

/* Appends |F| = sqrt(F^2) to `absolutes`, where F is term j, and sets `norm` to the norm of F or a bound on
 * it. If F acts on many sites or on spins above 1/2, norm * identity is appended instead. */
bool term_absolute(const TermList *terms, size_t j, TermList *absolutes, Pool *pool, double *norm,
                   Error *error);

#endif
