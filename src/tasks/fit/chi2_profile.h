/* Whether the misses grow on both sides of a fit as its error bars say. They do not for a gap so wide that
 * the data only just sees it, which could as well be infinite. */
#ifndef QIS_TASKS_FIT_CHI2_PROFILE_H
#define QIS_TASKS_FIT_CHI2_PROFILE_H

#include "tasks/fit/descents.h"

/* Takes one evaluation without derivatives, if some error bar is wide enough to be in doubt. */
bool flanks_check(const Spread *spread, const Descents *descents, Fineness fineness, Notes *warnings,
                  Error *error);

#endif
