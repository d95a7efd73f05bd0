/* How many random vectors a statistical trace gets: few at first, then as many as the data deserves. */
#ifndef QIS_RUN_SAMPLING_H
#define QIS_RUN_SAMPLING_H

#include "run/run.h"

enum { PILOT_SAMPLES = 32 };

size_t sampling_first(const Run *run);

/* The number that brings the noise of a pilot down to the goal. `errors` may be NULL. */
size_t sampling_enough(const Run *run, const TermList *terms, const double *noise, const double *errors);

/* Gives a request its samples, and an accuracy well within their noise. For other engines it does nothing. */
Request sampling_request(const Run *run, Request request, size_t samples);

#endif
