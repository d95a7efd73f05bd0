#include "tasks/fit/forecast.h"

#include "engine/planner.h"
#include "tasks/common/forecast.h"
#include "tasks/curve/refinement.h"

/* Plans the coarsest approximations, with which a fit begins. `once` is the diagonalisation that serves all
 * parameters, and `each` an evaluation of one start. */
static bool plan_curves(const Forecast *forecast, Fineness *fineness, Plan *once, Plan *each, Error *error)
{
    const Comm alone = COMM_ALONE;
    AT_SCOPE_END(record_free) Record record = {0};
    AT_SCOPE_END(engine_close)
    Engine engine = {.problem = forecast->problem,
                     .comm = &alone,
                     .options = forecast->settings->engine,
                     .memory = INFINITY};
    Refinement refinement = {.engine = &engine, .record = &record};
    Plan plans[2];
    bool has_changed;
    engine.options.is_planned = true;
    TRY(engine_open(&engine, error) && refinement_open(&refinement, &has_changed, error));
    engine.memory = forecast_memory(forecast);
    *fineness = refinement.fineness;
    TRY(curves_plan(&engine, (CurveRequest){.fineness = *fineness, .sets = 1, .wants_slopes = true},
                    forecast->ranks, plans, error));
    *once = plans[0];
    *each = plans[1];
    return true;
}

bool forecast_curve_fit(const Forecast *forecast, Error *error)
{
    const Settings *settings = forecast->settings;
    Fineness fineness;
    Plan once, each;
    double pace;
    TRY(plan_curves(forecast, &fineness, &once, &each, error));
    Plan largest = once.order >= each.order ? once : each;
    TRY(forecast_pace(
        &(Plan){.solver = &eigensolver_lapack, .qubits = largest.qubits, .is_real = largest.is_real},
        settings->engine, &pace, error));
    largest.seconds = pace * each.seconds;
    largest.bytes = fmax(once.bytes, each.bytes);
    forecast_put_plan(forecast, &largest);
    if (fineness.order)
        output_summary_count(forecast->output, "order", fineness.order);
    if (fineness.nodes)
        output_summary_count(forecast->output, "powder_nodes", fineness.nodes);
    if (pace * once.seconds > 0)
        output_summary_rough(forecast->output, "seconds_once", pace * once.seconds, 3);
    forecast_put_total(forecast, "about",
                       pace * once.seconds + 15 * largest.seconds * (double)settings->starts,
                       " for 15 evaluations of each start");
    if (fineness.nodes || (fineness.order && !expansion_has_fixed_order(&settings->engine.expansion)))
        notes_add(forecast->notes,
                  "this is the time at the first %s. The fit refines that as far as the data calls for, "
                  "within --max-work",
                  fineness.nodes ? "nodes of the powder" : "order");
    forecast_fits_memory(forecast, largest.bytes);
    return true;
}
