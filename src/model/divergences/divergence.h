/* The convex functions of Legendre type of the paper's table 1, as functions of one eigenvalue. */
#ifndef QIS_MODEL_DIVERGENCES_DIVERGENCE_H
#define QIS_MODEL_DIVERGENCES_DIVERGENCE_H

#include "base/error.h"
#include <stddef.h>

typedef double ScalarFunction(double);

typedef struct {
    const char *name;
    ScalarFunction *primal;    /* f */
    ScalarFunction *to_dual;   /* f' */
    ScalarFunction *conjugate; /* f* */
    ScalarFunction *to_primal; /* (f*)', the inverse of f' */
    ScalarFunction *slope;     /* (f*)'' */
    double lowest, highest;    /* the ends of dom f */
    bool has_ends;             /* whether the finite ones belong to it */
    const char *domain;
    double dual_end;      /* dom f* is everything below this */
    double neutral;       /* Y0 is this times the identity unless it is given */
    bool has_fixed_scale; /* (f*)' changes within a unit of its argument, so steps much longer are wasted */
} Divergence;

extern const Divergence divergence_kl, divergence_euclidean, divergence_hellinger, divergence_fermi_dirac,
    divergence_burg;

/* The divided difference of (f*)' between two levels, which weighs their matrix element in the Hessian. */
double divergence_divided_slope(const Divergence *divergence, double one, double other);

#endif
