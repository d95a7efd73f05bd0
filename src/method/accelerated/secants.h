/* The last steps, each with the change of the averages along it, newest first. */
#ifndef QIS_METHOD_ACCELERATED_SECANTS_H
#define QIS_METHOD_ACCELERATED_SECANTS_H

#include "method/search.h"

enum { MOST_SECANTS = 24 };

typedef struct {
    double *steps, *changes; /* MOST_SECANTS x count */
    int64_t *used;
} Secants;

void secants_open(Secants *secants, const Search *search, Record *record);

/* Adds the step from the iterate to the trial, and returns where its change goes. */
double *secants_push(const Secants *secants, const Search *search);

/* Adds that step with the change of the averages, if it shows a curvature above the noise. */
void secants_learn(const Secants *secants, const Search *search, const Averages *at_trial);

/* The L-BFGS direction, which keeps to the signs of the multipliers of inequalities (as in OWL-QN). */
void secants_direction(const Secants *secants, const Search *search, double *direction);

#endif
