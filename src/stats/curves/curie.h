/* Hints at a susceptibility that has the wrong size for its model: SI for cgs, or another mole. */
#ifndef QIS_STATS_CURVES_CURIE_H
#define QIS_STATS_CURVES_CURIE_H

#include "base/text.h"
#include "model/problem.h"

/* The model at the fit, and at the first guess. */
typedef struct {
    const Problem *problem;
    const Entry *names; /* of the curves */
    const double *rows;
    const double *fitted, *guessed; /* at each point */
} CurieCheck;

/* Only for a curve that is met badly, or only with strange g factors. */
void curie_explain(const CurieCheck *check, Notes *warnings);

#endif
