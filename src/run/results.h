/* What a search has found, in the user's terms. */
#ifndef QIS_RUN_RESULTS_H
#define QIS_RUN_RESULTS_H

#include "base/text.h"
#include "method/stopping.h"

/* The figures, as attributes, and the arrays under result/. */
void results_store(Record *record, const Search *search, Status status);

/* Warnings about how it ended, and about combinations of terms that no data determines. */
void results_explain(Notes *findings, const Search *search, Status status);

/* As in "0.71 (Z0) - 0.71 (Z1)": the largest parts of a direction among the Fj / scale_j. */
typedef struct {
    char text[512];
} Combination;

Combination results_combination(const Search *search, const double *direction);

#endif
