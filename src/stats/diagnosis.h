/* Warnings about the result of a search. */
#ifndef QIS_STATS_DIAGNOSIS_H
#define QIS_STATS_DIAGNOSIS_H

#include "base/text.h"
#include "method/stopping.h"

/* Warns of a search that did not converge, of a tolerance that is large beside a term, and of linearly
 * dependent terms. */
void diagnosis_explain(Notes *warnings, const Search *search, Status status);

/* Writes out the largest components of a direction, as in "1 (Z0) - 0.5 (Z1)". The direction is given in
 * terms of the operators Fj / scale_j. */
LongText diagnosis_combination(const Search *search, const double *direction);

#endif
