#include "tasks/fit/forecast.h"

#include "engine/planner.h"
#include "tasks/common/forecast.h"
#include "tasks/curve/refinement.h"

/* Finds the resolution with which a fit would begin, which is the expansion's order and the powder average's
 * nodes, and estimates the cost there. plans[0] is for any diagonalisation that is done only once, and
 * plans[1] for one evaluation of the curves at one set of parameters. */
static bool plan_curves(const Forecast *forecast, Resolution *resolution, Plan plans[2], Error *error)
{
    const Comm alone = COMM_ALONE;
    AT_SCOPE_END(record_free) Record record = {0};
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = forecast->problem,
                     .comm = &alone,
                     .options = forecast->settings->engine,
                     .memory = INFINITY};
    Refinement refinement = {.engine = &engine, .record = &record};
    bool has_changed;
    engine.options.only_estimates_cost = true;
    TRY(engine_open(&engine, error) && refinement_open(&refinement, &has_changed, error));
    engine.memory = forecast_memory_per_rank(forecast);
    *resolution = refinement.resolution;
    return curves_plan(&engine, (CurveRequest){.resolution = *resolution, .sets = 1, .wants_jacobian = true},
                       forecast->ranks, plans, error);
}

bool forecast_curve_fit(const Forecast *forecast, Error *error)
{
    const Settings *settings = forecast->settings;
    Resolution resolution;
    Plan plans[2];
    double time_factor;
    TRY(plan_curves(forecast, &resolution, plans, error));
    const Plan once = plans[0], each = plans[1];
    Plan largest = once.order >= each.order ? once : each;
    TRY(forecast_time_factor(
        &(Plan){.solver = &eigensolver_lapack, .qubits = largest.qubits, .is_real = largest.is_real},
        settings->engine, &time_factor, error));
    largest.seconds = time_factor * each.seconds;
    largest.bytes = fmax(once.bytes, each.bytes);
    forecast_put_plan(forecast, &largest);
    if (resolution.order)
        output_summary_count(forecast->output, "order", resolution.order);
    if (resolution.nodes)
        output_summary_count(forecast->output, "powder_nodes", resolution.nodes);
    if (time_factor * once.seconds > 0)
        output_summary_rough(forecast->output, "seconds_once", time_factor * once.seconds, 3);
    forecast_put_total_time(forecast, "about",
                            time_factor * once.seconds + 15 * largest.seconds * (double)settings->starts,
                            " for 15 evaluations of each start");
    if (resolution.nodes || (resolution.order && !expansion_has_fixed_order(&settings->engine.expansion)))
        notes_add(forecast->notes,
                  "this is the time at the first %s. The fit refines that as far as the data calls for, "
                  "within --max-work",
                  resolution.nodes ? "nodes of the powder" : "order");
    forecast_fits_memory(forecast, largest.bytes);
    return true;
}
