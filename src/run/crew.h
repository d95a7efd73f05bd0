/* Rank 0's orders to the other ranks. */
#ifndef QIS_RUN_CREW_H
#define QIS_RUN_CREW_H

#include "run/run.h"

/* Writes a checkpoint if one is due, and is interrupted if an evaluation would pass the deadline. */
bool crew_prepare(Run *run, Error *error);

/* Begins with crew_prepare. */
bool crew_evaluate(Run *run, const double *lambda, Request request, Averages *averages, Error *error);

/* Lets the engine add results of its own. */
bool crew_conclude(Run *run, const double *lambda, Error *error);

bool crew_dismiss(Run *run, Error *error);

/* What the other ranks do until they are dismissed. */
bool crew_serve(Run *run, Error *error);

#endif
