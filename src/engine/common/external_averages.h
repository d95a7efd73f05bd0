/* Turns values <F_j> that come from outside, from a device or a library's caller, into Averages. These
 * have no potential (ln Z) and no curvature. */
#ifndef QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H
#define QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H

#include "model/averages.h"
#include "model/problem.h"

typedef struct {
    const Problem *problem;
    OperatorSpectra *spectra;
    double *values, *noise; /* the caller fills in each <F_j> and its standard error */
    double *plus, *minus;
} ExternalAverages;

bool external_open(ExternalAverages *external, const Problem *problem, OperatorSpectra *spectra, Pool *pool,
                   Error *error);

/* Gives the averages. Refuses a value outside its operator's range by more than six standard errors. */
bool external_averages(const ExternalAverages *external, bool is_noisy, Averages *averages, Error *error);

/* Gives the averages without their noise, and without checking their range. */
Averages external_bare_averages(const ExternalAverages *external);

#endif
