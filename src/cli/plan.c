#include <math.h>
#include <stdio.h>

#include "base/host.h"
#include "cli/command.h"
#include "cli/inputs.h"
#include "linalg/threads.h"
#include "run/forecast.h"

static void print_forecast(const Forecast *forecast, const Problem *problem, int ranks)
{
    const Plan *plan = &forecast->plan;
    const bool has_grid = plan->solver && plan->solver->is_distributed;
    printf("# engine: %s\n", engine_name(plan->kind));
    if (plan->solver)
        printf("# eigensolver: %s\n", plan->solver->name);
    if (plan->kind == ENGINE_TYPICALITY)
        printf("# samples: %zu\n", plan->samples);
    printf("# ranks: %d\n# grid: %dx%d\n", ranks, has_grid ? plan->grid.rows : 1,
           has_grid ? plan->grid.columns : ranks);
    printf("# sites: %d\n# terms: %zu\n# arithmetic: %s\n", problem->sites, problem->count,
           forecast->is_real ? "real" : "complex");
    printf("# sectors: %.0f\n# sector_size: %.0f\n", ldexp(1, plan->sector_bits), ldexp(1, plan->qubits));
    printf("# memory_per_rank: %s\n# seconds_per_evaluation: %.3g\n", phrase_bytes(plan->bytes).text,
           plan->seconds);
}

static bool act(const Arguments *arguments, Notes *notes, Error *error)
{
    AT_SCOPE_END(record_free) Record record = {0};
    Problem problem;
    Settings settings;
    Forecast forecast;
    double ranks = 1;
    blas_share_cores(&COMM_ALONE, false);
    TRY(option_whole(arguments, OPTION_RANKS, 1, 1e6, &ranks, error) &&
        inputs_read_settings(arguments, &record, error) &&
        command_infer.read(arguments, &record, notes, error) && problem_view(&problem, &record, error) &&
        settings_view(&settings, &record, &problem, error) &&
        forecast_make(&forecast, &problem, &settings, (int)ranks, error));
    print_forecast(&forecast, &problem, (int)ranks);
    /* Ten to twenty evaluations are usual for newton; other methods have no usual number. */
    if (forecast.plan.kind == ENGINE_TYPICALITY && !settings.samples)
        notes_add(notes,
                  "this is the time with the first %zu samples. The last evaluations take more, in "
                  "proportion to the samples that the data calls for; --samples fixes them",
                  forecast.plan.samples);
    else if (settings.method == &method_newton)
        printf("# total_time: about %s for 15 evaluations\n",
               phrase_seconds(15 * forecast.plan.seconds).text);
    if (problem.errors && settings.wants_errors && forecast.plan.kind != ENGINE_TYPICALITY &&
        !forecast.plan.is_classical && forecast.plan.seconds > 1)
        notes_add(notes, "error bars add up to %zu evaluations, one a term, unless --no-errors is given",
                  problem.count);
    if (forecast.plan.bytes > host_node_memory())
        notes_add(notes, "one rank needs more memory than this machine has");
    if (forecast.plan.kind != ENGINE_TYPICALITY && forecast.plan.seconds > 3600)
        notes_add(notes, "an exact trace is slow at this size; see what --engine typicality would take");
    return true;
}

const Command command_plan = {.name = "plan",
                              .operand = "DATA",
                              .purpose = "Tells the engine, grid, memory and time that infer would take",
                              .example = "qis plan data.csv --ranks 64",
                              .act = act};
