/* Turns thermal averages <F_j> of the terms that come from outside, such as from a device or a caller of the
 * library, into the struct Averages (model/averages.h). The result has no ln Z and no Hessian. */
#ifndef QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H
#define QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H

#include "model/averages.h"
#include "model/problem.h"

typedef struct {
    const Problem *problem;
    OperatorSpectra *spectra;
    double *values, *noise; /* the caller fills in each <F_j> and its standard error */
    double *plus, *minus;   /* the averages of each term's positive and negative part */
} ExternalAverages;

bool external_open(ExternalAverages *external, const Problem *problem, OperatorSpectra *spectra, Pool *pool,
                   Error *error);

/* Fills `averages` from the caller's values. Refuses a value that lies outside its operator's spectral range
 * by more than six standard errors. */
bool external_averages(const ExternalAverages *external, bool is_noisy, Averages *averages, Error *error);

/* Returns the caller's values as Averages, without standard errors and without checking them against the
 * spectral ranges. */
Averages external_bare_averages(const ExternalAverages *external);

#endif
