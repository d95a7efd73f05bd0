/* The last steps, each with the change of the averages along it, newest first. */
#ifndef QIS_METHOD_ACCELERATED_SECANTS_H
#define QIS_METHOD_ACCELERATED_SECANTS_H

#include "method/search.h"

/* So many stand in `steps` and `changes`. */
enum { MOST_SECANTS = 24 };

typedef struct {
    size_t count;            /* of terms */
    size_t depth;            /* the most that are kept */
    double *steps, *changes; /* MOST_SECANTS x count */
    double *older;           /* the rest: each step, and then its change */
    int64_t *used;
} Secants;

void secants_open(Secants *secants, const Search *search, Record *record);

/* Near the boundary the curvatures differ by many orders, and L-BFGS crawls unless it remembers a few steps
 * for each term. These two keep more, and the second keeps them all in arrays of its own. */
void secants_open_long(Secants *secants, const Search *search, Record *record);
void secants_open_apart(Secants *secants, const Search *search, Record *record);

/* Adds the step from the iterate to the trial, and returns where its change goes. */
double *secants_push(const Secants *secants, const Search *search);

/* Adds that step with the change of the averages, if it shows a curvature above the noise. */
void secants_learn(const Secants *secants, const Search *search, const Averages *at_trial);

/* The L-BFGS direction, which keeps to the signs of the multipliers of inequalities (as in OWL-QN). */
void secants_direction(const Secants *secants, const Search *search, double *direction);

#endif
