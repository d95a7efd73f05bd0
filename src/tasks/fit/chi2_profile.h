/* Checks a fit's error bars against the profile of chi^2: three error bars to either side of the minimum,
 * chi^2 should have risen by about 9. The rise is smaller for a parameter that the data bounds on one side
 * only, such as an energy gap far above all measured temperatures. */
#ifndef QIS_TASKS_FIT_CHI2_PROFILE_H
#define QIS_TASKS_FIT_CHI2_PROFILE_H

#include "tasks/fit/multistart.h"

/* Warns of each parameter that the data bounds on one side only. This costs one evaluation without
 * derivatives, and none if all error bars are narrow. */
bool chi2_profile_check(const FitCovariance *fit, const Multistart *multistart, Notes *warnings,
                        Error *error);

#endif
