/* Warns of a susceptibility whose Curie constant does not suit the model, and suggests the cause: SI units
 * taken for cgs, or a mole of another number of sites. */
#ifndef QIS_TASKS_FIT_CURIE_H
#define QIS_TASKS_FIT_CURIE_H

#include "base/text.h"
#include "model/problem.h"

typedef struct {
    const Problem *problem;
    const Entry *names; /* of the curves */
    /* The fitted coefficients of all rows of the model. */
    const double *rows;
    /* the model's value at each point, after the fit and at the first guess */
    const double *fitted, *guessed;
} CurieCheck;

/* Warns only of a curve that is fitted badly, or that is fitted with implausible g factors. */
void curie_explain(const CurieCheck *check, Notes *warnings);

#endif
