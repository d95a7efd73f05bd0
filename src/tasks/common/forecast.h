/* What a run would cost: the cost model, with its clock set by a moment's work on this machine. */
#ifndef QIS_TASKS_COMMON_FORECAST_H
#define QIS_TASKS_COMMON_FORECAST_H

#include "engine/curves/curves.h"
#include "options/settings.h"

/* The plan's seconds are this machine's. */
bool forecast_make(Plan *plan, const Problem *problem, const Settings *settings, int ranks, Error *error);

typedef struct {
    Plan plan;           /* of an evaluation of one start */
    double seconds_once; /* for levels that serve all evaluations */
    Fineness fineness;   /* the first */
} CurveForecast;

bool forecast_curves(CurveForecast *forecast, const Problem *problem, const Settings *settings, int ranks,
                     Error *error);

#endif
