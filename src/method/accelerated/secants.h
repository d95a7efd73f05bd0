/* A search's history of secant pairs, newest first: each is a step s of lambda, with the change y of the
 * averages along it. L-BFGS, Anderson mixing and the BFGS updates of Newton's method use them. */
#ifndef QIS_METHOD_ACCELERATED_SECANTS_H
#define QIS_METHOD_ACCELERATED_SECANTS_H

#include "method/search.h"

/* The number of pairs in the arrays `steps` and `changes`. It is part of the run file's format. */
enum { RECENT_PAIRS = 24 };

typedef struct {
    size_t count;            /* the number of terms */
    size_t depth;            /* the most pairs that are kept */
    double *steps, *changes; /* RECENT_PAIRS x count */
    double *older;           /* any further pairs, each as its step and then its change */
    int64_t *used;           /* the number of pairs so far */
    bool *is_free;           /* working space, a flag for each term */
} Secants;

/* Check the record and the search's pool afterwards. */
void secants_open(Secants *secants, Search *search, Record *record);

/* Near the boundary the Hessian's eigenvalues span many orders of magnitude, and L-BFGS is slow unless it
 * remembers a few pairs for each term. This function extends an open history to that length. */
void secants_lengthen(Secants *secants, Record *record);

/* Opens a long history under other names in the record, so that it can exist beside one of secants_open. */
void secants_open_separate(Secants *secants, Search *search, Record *record);

/* Adds the step from the iterate to the trial as the newest pair. Returns the array for its change y,
 * which the caller fills. */
double *secants_push(const Secants *secants, const Search *search);

/* Adds that step and the change of the averages, if their curvature s . y is well above the noise. */
void secants_add_pair(const Secants *secants, const Search *search, const Averages *at_trial);

/* Sets the search's direction to that of L-BFGS. The multiplier of an inequality stops at zero rather than
 * change sign, as in OWL-QN. */
void secants_direction(const Secants *secants, const Search *search);

#endif
