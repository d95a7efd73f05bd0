/* The range of a single term's eigenvalues, and its absolute value. A term on few sites is diagonalised,
 * and a larger one is bounded by the sum of its weights. */
#ifndef QIS_MODEL_TERM_SPECTRUM_H
#define QIS_MODEL_TERM_SPECTRUM_H

#include "model/operators/term_list.h"

typedef struct {
    double lowest, highest;
} Interval;

/* Gives an interval that contains the eigenvalues of term j. For a small term it is exact whenever `value`
 * could lie at or beyond one of its ends. */
bool term_range(const TermList *terms, size_t j, double value, Interval *range, Error *error);

/* Appends |F| = sqrt(F^2) for the term F number j to `absolutes`, and gives the norm of F. For a term on
 * many sites or on spins above 1/2, it appends the norm, or a bound on it, times the identity instead. */
bool term_absolute(const TermList *terms, size_t j, TermList *absolutes, Pool *pool, double *norm,
                   Error *error);

#endif
