/* Checks a fit's error bars against the profile of chi^2: three error bars to either side of the minimum,
 * chi^2 should have risen by about 9. It does not for, say, an energy gap so wide that the data barely
 * sees it, and which could as well be infinite. */
#ifndef QIS_TASKS_FIT_CHI2_PROFILE_H
#define QIS_TASKS_FIT_CHI2_PROFILE_H

#include "tasks/fit/multistart.h"

/* Warns of each parameter that the data bounds on one side only. This costs one evaluation without
 * derivatives, and none if all error bars are narrow. */
bool chi2_profile_check(const FitCovariance *fit, const Multistart *multistart, Notes *warnings,
                        Error *error);

#endif
