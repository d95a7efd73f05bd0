/* What a user should know about a search's result. */
#ifndef QIS_STATS_DIAGNOSIS_H
#define QIS_STATS_DIAGNOSIS_H

#include "base/text.h"
#include "method/stopping.h"

/* Warnings about how it ended, and about combinations of terms that no data determines. */
void diagnosis_explain(Notes *warnings, const Search *search, Status status);

/* As in "0.71 (Z0) - 0.71 (Z1)": the largest parts of a direction among the Fj / scale_j. */
typedef struct {
    char text[512];
} Combination;

Combination diagnosis_combination(const Search *search, const double *direction);

#endif
