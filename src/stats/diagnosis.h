/* Warnings about the result of a search for the couplings (method/search.h). */
#ifndef QIS_STATS_DIAGNOSIS_H
#define QIS_STATS_DIAGNOSIS_H

#include "base/text.h"
#include "method/stopping.h"

/* Warns if the search did not converge, if the tolerance is not small compared with the size of some term's
 * operator, and if the terms are linearly dependent. */
void diagnosis_explain(Notes *warnings, const Search *search, Status status);

/* Formats the largest components of a combination of terms, as in "1 (Z0) - 0.5 (Z1)". direction[j] is the
 * coefficient of Fj / scale_j, where scale_j is the size of the operator Fj. */
LongText diagnosis_combination(const Search *search, const double *direction);

#endif
