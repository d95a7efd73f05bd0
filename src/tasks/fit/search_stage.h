/* One stage of the search for crystal fields (spectrum_search.h): the descents that take part minimise chi^2
 * of spectra that are smoothed by one width. */
#ifndef QIS_TASKS_FIT_SEARCH_STAGE_H
#define QIS_TASKS_FIT_SEARCH_STAGE_H

#include "tasks/fit/multistart.h"

/* `width` is the standard deviation of the smoothing Gaussian, in the model's unit of energy, or 0 for none.
 * Descent i takes part if first_stages[i] <= number. Each steps until it is near its minimum, or has made a
 * few dozen steps. */
bool search_stage_run(Multistart *fit, double width, const double *first_stages, size_t number, Error *error);

#endif
