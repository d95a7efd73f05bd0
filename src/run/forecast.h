/* What a run would cost: the cost model, with its clock set by a moment's work on this machine. */
#ifndef QIS_RUN_FORECAST_H
#define QIS_RUN_FORECAST_H

#include "engine/plan.h"
#include "run/settings.h"

typedef struct {
    Plan plan; /* its seconds are this machine's */
    bool is_real;
} Forecast;

bool forecast_make(Forecast *forecast, const Problem *problem, const Settings *settings, int ranks,
                   Error *error);

#endif
