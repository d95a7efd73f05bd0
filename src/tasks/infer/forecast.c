#include "tasks/infer/forecast.h"

#include "engine/planner.h"
#include "engine/sampling.h"
#include "tasks/common/forecast.h"

bool forecast_inference(const Forecast *forecast, Error *error)
{
    const Problem *problem = forecast->problem;
    const Settings *settings = forecast->settings;
    const Demand demand = {.problem = problem,
                           .options = &settings->engine,
                           .ranks = forecast->ranks,
                           .memory = forecast_memory_per_rank(forecast),
                           .samples = settings->samples ? settings->samples : PILOT_SAMPLES,
                           .counts_curvature = settings->engine.needs_curvature,
                           .counts_error_bars = settings->wants_errors && !settings->wants_exact_errors &&
                                                problem->count <= MOST_COVARIANCE_TERMS};
    const EngineType *type;
    Plan plan;
    double time_factor;
    TRY(planner_choose(&demand, INFINITY, &type, &plan, error));
    if (!type->cost)
        return REFUSE(error, "the time of the %s engine cannot be planned%s", type->name,
                      type->is_external ? "; qis itself then needs one rank and little memory" : "");
    TRY(forecast_time_factor(&plan, settings->engine, &time_factor, error));
    plan.speedup = plan.work / plan.seconds;
    plan.seconds *= time_factor;
    forecast_put_plan(forecast, &plan);
    /* Newton's method usually takes 10 to 20 evaluations. No total is given for the other methods, whose
     * numbers vary widely. */
    if (plan.samples && !settings->samples)
        notes_add(forecast->notes,
                  "this is the time with the first %zu samples. The last evaluations take more, in "
                  "proportion to the samples that the data calls for; --samples fixes them",
                  plan.samples);
    else if (settings->method->needs_curvature)
        forecast_put_total_time(forecast, "about", 15 * plan.seconds, " for 15 evaluations");
    if (problem->errors && settings->wants_exact_errors && !plan.samples && !plan.is_classical &&
        plan.seconds > 1)
        notes_add(forecast->notes, "--exact-errors adds up to %zu evaluations, one a term", problem->count);
    if (forecast_fits_memory(forecast, plan.bytes) && !plan_fits(&plan, INFINITY))
        notes_add(forecast->notes,
                  "a rank's share overflows the eigensolver's 32-bit indices, so this needs more ranks");
    if (!plan.samples && plan.seconds > 3600)
        notes_add(forecast->notes,
                  "an exact trace is slow at this size; see what --engine typicality would take");
    return true;
}
