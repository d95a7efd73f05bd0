#include <math.h>
#include <stdio.h>

#include "base/host.h"
#include "cli/command.h"
#include "engine/list.h"
#include "linalg/threads.h"
#include "run/forecast.h"
#include "run/options/curve_inputs.h"
#include "run/options/inputs.h"
#include "run/rehearsal.h"

static void print_plan(const Plan *plan, const Problem *problem, int ranks)
{
    const bool has_grid = plan->solver && plan->solver->is_distributed;
    printf("# engine: %s\n", plan->engine);
    if (plan->solver)
        printf("# eigensolver: %s\n", plan->solver->name);
    if (plan->samples)
        printf("# samples: %zu\n", plan->samples);
    printf("# ranks: %d\n# grid: %dx%d\n", ranks, has_grid ? plan->grid.rows : 1,
           has_grid ? plan->grid.columns : ranks);
    if (has_grid && plan->grids > 1)
        printf("# grids: %d\n", plan->grids);
    if (plan->team_bits)
        printf("# ranks_per_vector: %d\n", 1 << plan->team_bits);
    if (plan->busy_ranks && plan->busy_ranks < ranks)
        printf("# idle_ranks: %d\n", ranks - plan->busy_ranks);
    printf("# sites: %lld\n# terms: %zu\n# arithmetic: %s\n", (long long)problem_counted_sites(problem),
           problem->count, plan->is_real ? "real" : "complex");
    printf("# symmetry: %s\n# sectors: %.0f\n# sector_size: %.0f\n", plan->symmetry, plan->sectors,
           plan->order);
    printf("# memory_per_rank: %s\n# seconds_per_evaluation: %.3g\n", phrase_bytes(plan->bytes).text,
           plan->seconds);
    if (plan->speedup > 0 && ranks > 1)
        printf("# speedup: %.3g\n", plan->speedup);
}

static bool plan_expansion(Record *record, const Problem *problem, const Settings *settings,
                           const Options *options, Notes *notes, Error *error)
{
    Rehearsal plan;
    const int ranks = (int)option_number(options, OPTION_RANKS, 1);
    TRY(rehearse(&plan, record, problem, settings, options, ranks, error));
    printf("# engine: %s\n# ranks: %d\n# sites: %lld\n# terms: %zu\n", settings->engine.name, ranks,
           (long long)problem_counted_sites(problem), problem->count);
    if (plan.sampled_sites)
        printf("# sampled_sites: %d\n", plan.sampled_sites);
    printf("# order: %d\n# clusters: %.0f\n# truncation: %.2g\n# memory_per_rank: %s\n", plan.order,
           plan.clusters, plan.truncation, phrase_bytes(plan.bytes).text);
    if (plan.searches)
        printf("# seconds_per_evaluation: %.3g\n", plan.seconds_of_evaluation);
    else
        printf("# seconds: %.3g\n# total_time: %s %s\n", plan.seconds, plan.goes_on ? "at least" : "about",
               phrase_seconds(plan.seconds).text);
    if (plan.goes_on && isfinite(plan.most_seconds))
        notes_add(notes,
                  "the run will go on to larger clusters than were tried here, for at most about %s unless "
                  "--max-work is raised",
                  phrase_seconds(plan.most_seconds).text);
    else if (plan.goes_on)
        notes_add(notes, "the run will go on to larger clusters than were tried here");
    else if (plan.falls_short)
        notes_add(notes, "the run is likely to stop short of its accuracy");
    if (plan.bytes > host_node_memory())
        notes_add(notes, "one rank needs more memory than this machine has");
    return true;
}

static bool plan_curves(const Options *options, Record *record, Notes *notes, Error *error)
{
    Problem problem;
    Settings settings;
    CurveForecast forecast;
    const int ranks = (int)option_number(options, OPTION_RANKS, 1);
    TRY(curve_inputs_read(options, TASK_FIT, record, notes, error) && problem_view(&problem, record, error) &&
        settings_view(&settings, record, &problem, error) &&
        forecast_curves(&forecast, &problem, &settings, ranks, error));
    print_plan(&forecast.plan, &problem, ranks);
    if (forecast.fineness.order)
        printf("# order: %d\n", forecast.fineness.order);
    if (forecast.fineness.nodes)
        printf("# powder_nodes: %d\n", forecast.fineness.nodes);
    if (forecast.seconds_once > 0)
        printf("# seconds_once: %.3g\n", forecast.seconds_once);
    printf("# total_time: about %s for 15 evaluations of each start\n",
           phrase_seconds(forecast.seconds_once + 15 * forecast.plan.seconds * (double)settings.starts).text);
    if (forecast.fineness.nodes ||
        (forecast.fineness.order && !expansion_has_fixed_order(&settings.engine.expansion)))
        notes_add(notes,
                  "this is the time at the first %s. The fit refines that as far as the data calls for, "
                  "within --max-work",
                  forecast.fineness.nodes ? "nodes of the powder" : "order");
    if (forecast.plan.bytes > host_node_memory())
        notes_add(notes, "one rank needs more memory than this machine has");
    return true;
}

static bool act(const Options *options, Notes *notes, Error *error)
{
    AT_SCOPE_END(record_free) Record record = {0};
    Problem problem;
    Settings settings;
    Plan plan;
    const int ranks = (int)option_number(options, OPTION_RANKS, 1);
    blas_share_cores(&COMM_ALONE, false);
    TRY(settings_store(&record, options, error));
    if (options->further_count || curve_inputs_are_given(options) || options->values[OPTION_STARTS])
        return plan_curves(options, &record, notes, error);
    TRY(inputs_read_spins(options, TASK_INFER, &divergence_kl, &record, notes, error) &&
        problem_view(&problem, &record, error) && settings_view(&settings, &record, &problem, error));
    if (settings.engine.name && engine_named(settings.engine.name)->is_expansion)
        return plan_expansion(&record, &problem, &settings, options, notes, error);
    if (settings.engine.name && engine_named(settings.engine.name)->inquire)
        return REFUSE(error, "qis plan cannot foretell --engine montecarlo, whose time depends on how well "
                             "it mixes. Time a run with few --samples");
    TRY(forecast_make(&plan, &problem, &settings, ranks, error));
    print_plan(&plan, &problem, ranks);
    /* Ten to twenty evaluations are usual for newton; other methods have no usual number. */
    if (plan.samples && !settings.samples)
        notes_add(notes,
                  "this is the time with the first %zu samples. The last evaluations take more, in "
                  "proportion to the samples that the data calls for; --samples fixes them",
                  plan.samples);
    else if (settings.method->needs_curvature)
        printf("# total_time: about %s for 15 evaluations\n", phrase_seconds(15 * plan.seconds).text);
    if (problem.errors && settings.wants_exact_errors && !plan.samples && !plan.is_classical &&
        plan.seconds > 1)
        notes_add(notes, "--exact-errors adds up to %zu evaluations, one a term", problem.count);
    if (plan.bytes > host_node_memory())
        notes_add(notes, "one rank needs more memory than this machine has");
    else if (!plan_fits(&plan, INFINITY))
        notes_add(notes,
                  "a rank's share overflows the eigensolver's 32-bit indices, so this needs more ranks");
    if (!plan.samples && plan.seconds > 3600)
        notes_add(notes, "an exact trace is slow at this size; see what --engine typicality would take");
    return true;
}

static void print_operands(void)
{
    puts("\nFor a fit of curves, give MODEL CURVE... in place of DATA.");
}

const Command command_plan = {.name = "plan",
                              .operand = "DATA",
                              .purpose =
                                  "Tells the engine, grid, memory and time that infer or fit would take",
                              .example = "qis plan data.csv --ranks 64",
                              .more_help = print_operands,
                              .act = act};
