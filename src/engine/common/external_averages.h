/* Turns thermal averages <F_j> of the terms that come from outside, such as from a device or a caller of the
 * library, into the struct Averages (model/averages.h). The result has no ln Z and no Hessian. */
#ifndef QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H
#define QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H

#include "model/averages.h"
#include "model/problem.h"

typedef struct {
    const Problem *problem;
    OperatorSpectra *spectra; /* bounds on each term's eigenvalues, which external_open fills in */
    double *values, *noise;   /* the caller fills in each <F_j> and its standard error */
    /* the averages of (b + F_j) / 2 and (b - F_j) / 2, where b bounds the norm of F_j; iterative scaling uses
     * them as the term's positive and negative part */
    double *plus, *minus;
} ExternalAverages;

bool external_open(ExternalAverages *external, const Problem *problem, OperatorSpectra *spectra, Pool *pool,
                   Error *error);

/* Fills `averages` from external->values, and with `is_noisy` also from the standard errors in
 * external->noise. Refuses a value that lies outside its operator's spectral range by more than six standard
 * errors. */
bool external_averages(const ExternalAverages *external, bool is_noisy, Averages *averages, Error *error);

/* Returns the caller's values as Averages, without standard errors and without checking them against the
 * spectral ranges. */
Averages external_bare_averages(const ExternalAverages *external);

#endif
