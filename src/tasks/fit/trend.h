/* Tests whether the residuals of a fit follow a trend along their series, by the Durbin-Watson test. It needs
 * no errors: each residual is divided by the root mean square of its neighbours, so the noise may vary
 * smoothly along a curve in any way. */
#ifndef QIS_TASKS_FIT_TREND_H
#define QIS_TASKS_FIT_TREND_H

#include "tasks/fit/residuals.h"

typedef struct {
    /* The probability that independent noise is as smooth. It is NaN if the points are too few to tell, and 1
     * if the residuals are no more than the errors of the computation. */
    double p_value;
    double correlation; /* of successive residuals */
} Trend;

/* Tests all curves together, and each by itself. */
bool trend_test(const Residuals *residuals, Trend *trend, Error *error);

#endif
