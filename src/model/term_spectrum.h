/* The spectrum of a single term, where its products span few enough bits to diagonalise it. */
#ifndef QIS_MODEL_TERM_SPECTRUM_H
#define QIS_MODEL_TERM_SPECTRUM_H

#include "model/operators/term_list.h"

typedef struct {
    double lowest, highest;
} Interval;

/* Holds the spectrum of term j. Exact for a small term, if `value` could be at or beyond an end. */
bool term_range(const TermList *terms, size_t j, double value, Interval *range, Error *error);

/* Appends |F| to a list, or for a large term or large spins a multiple of the identity that is no smaller. */
bool term_absolute(const TermList *terms, size_t j, TermList *absolutes, Pool *pool, double *norm,
                   Error *error);

#endif
