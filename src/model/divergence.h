/* A Bregman divergence is given by a convex function f of Legendre type, applied to the eigenvalues of a
 * matrix: D(X, Y) = tr[f(X) - f(Y) - f'(Y) (X - Y)]. f* is the convex conjugate (Legendre transform) of f. A
 * matrix X is called primal, and f'(X) is its dual. The functions are those of table 1 of Z. Ji, "Classical
 * and Quantum Iterative Optimization Algorithms Based on Matrix Legendre-Bregman Projections". */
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
    ScalarFunction *slope;     /* (f*)'', the derivative of to_primal */
    double lowest, highest;    /* the ends of the domain of f */
    bool has_ends;             /* whether the finite ends belong to the domain */
    const char *domain;        /* the domain of f, as text for messages */
    double dual_end;           /* the domain of f* is all numbers below this */
    double neutral;            /* if no matrix Y0 to project is given, Y0 = neutral * identity */
    /* Whether (f*)'(y) changes greatly when y changes by 1, as exp(y) does. An optimiser then gains nothing
     * from steps much longer than 1. */
    bool has_fixed_scale;
} Divergence;

extern const Divergence divergence_kl, divergence_fermi_dirac;

/* divergence_name gives the name of divergence number `index`, such as "kl", or NULL past the last one.
 * divergence_find looks a divergence up by its name. */
const char *divergence_name(size_t index);
bool divergence_find(const char *name, const Divergence **divergence, Error *error);

/* The divided difference (g(one) - g(other)) / (one - other) of g = (f*)' between two eigenvalues of a matrix
 * K. The Hessian of tr f*(K) weights the matrix elements between their eigenvectors by this factor. */
double divergence_divided_slope(const Divergence *divergence, double one, double other);

#endif
