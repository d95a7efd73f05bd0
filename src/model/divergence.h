/* A Bregman divergence is given by a convex function f of Legendre type, applied to the eigenvalues of a
 * matrix: D(X, Y) = tr[f(X) - f(Y) - f'(Y) (X - Y)]. f* is the convex conjugate of f. The functions are
 * those of table 1 of Z. Ji, "Classical and Quantum Iterative Optimization Algorithms Based on Matrix
 * Legendre-Bregman Projections". */
#ifndef QIS_MODEL_DIVERGENCE_H
#define QIS_MODEL_DIVERGENCE_H

#include <stddef.h>

#include "base/error.h"

typedef double ScalarFunction(double);

typedef struct {
    const char *name;
    ScalarFunction *primal;    /* f */
    ScalarFunction *to_dual;   /* f' */
    ScalarFunction *conjugate; /* f* */
    ScalarFunction *to_primal; /* (f*)', the inverse of f' */
    ScalarFunction *slope;     /* (f*)'' */
    double lowest, highest;    /* the ends of the domain of f */
    bool has_ends;             /* whether the finite ends belong to the domain */
    const char *domain;        /* the domain of f, as text for messages */
    double dual_end;           /* the domain of f* is all numbers below this */
    double neutral;            /* the default starting matrix Y0 is this times the identity */
    bool has_fixed_scale; /* (f*)' changes much over a unit of its argument, so far longer steps are wasted */
} Divergence;

extern const Divergence divergence_kl, divergence_fermi_dirac;

/* All divergences by their names, such as "kl". The first function is a NameList. */
const char *divergence_name(size_t index);
bool divergence_find(const char *name, const Divergence **divergence, Error *error);

/* The divided difference (g(one) - g(other)) / (one - other) of g = (f*)' between two eigenvalues. It
 * weights their matrix element in the Hessian. */
double divergence_divided_slope(const Divergence *divergence, double one, double other);

#endif
