/* Averages from a device or a library's caller, with no potential and no curvature.
 */
#ifndef QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H
#define QIS_ENGINE_COMMON_EXTERNAL_AVERAGES_H

#include "model/averages.h"
#include "model/problem.h"

typedef struct {
    const Problem *problem;
    OperatorSpectra *spectra;
    double *values, *noise; /* the caller fills these */
    double *plus, *minus;
} ExternalAverages;

bool external_open(ExternalAverages *external, const Problem *problem, OperatorSpectra *spectra, Pool *pool,
                   Error *error);

/* Refuses a value that no state could give, even within its noise. */
bool external_averages(const ExternalAverages *external, bool is_noisy, Averages *averages, Error *error);

/* Without noise, and without that check. */
Averages external_bare_averages(const ExternalAverages *external);

#endif
