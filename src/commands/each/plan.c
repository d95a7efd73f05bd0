#include <math.h>
#include <stdio.h>

#include "base/host.h"
#include "engine/list.h"
#include "run/command.h"
#include "tasks/common/forecast.h"
#include "tasks/common/inputs.h"
#include "tasks/curve/curve_inputs.h"
#include "tasks/infer/expansion/trial_run.h"

static void put_plan(Output *output, const Plan *plan, const Problem *problem, int ranks)
{
    const bool has_grid = plan->solver && plan->solver->is_distributed;
    Phrase grid;
    snprintf(grid.text, sizeof grid.text, "%dx%d", has_grid ? plan->grid.rows : 1,
             has_grid ? plan->grid.columns : ranks);
    output_summary(output, "engine", plan->engine);
    if (plan->solver)
        output_summary(output, "eigensolver", plan->solver->name);
    if (plan->samples)
        output_summary_count(output, "samples", (int64_t)plan->samples);
    output_summary_count(output, "ranks", ranks);
    output_summary(output, "grid", grid.text);
    if (has_grid && plan->grids > 1)
        output_summary_count(output, "grids", plan->grids);
    if (plan->team_bits)
        output_summary_count(output, "ranks_per_vector", 1 << plan->team_bits);
    if (plan->busy_ranks && plan->busy_ranks < ranks)
        output_summary_count(output, "idle_ranks", ranks - plan->busy_ranks);
    output_summary_count(output, "sites", problem_counted_sites(problem));
    output_summary_count(output, "terms", (int64_t)problem->count);
    output_summary(output, "arithmetic", plan->is_real ? "real" : "complex");
    output_summary(output, "symmetry", plan->symmetry);
    output_summary_whole(output, "sectors", plan->sectors);
    output_summary_whole(output, "sector_size", plan->order);
    output_summary(output, "memory_per_rank", phrase_bytes(plan->bytes).text);
    output_summary_rough(output, "seconds_per_evaluation", plan->seconds, 3);
    if (plan->speedup > 0 && ranks > 1)
        output_summary_rough(output, "speedup", plan->speedup, 3);
}

static void put_total_time(Output *output, const char *before, double seconds, const char *after)
{
    char text[128];
    snprintf(text, sizeof text, "%s %s%s", before, phrase_seconds(seconds).text, after);
    output_summary(output, "total_time", text);
}

static bool plan_expansion(Record *record, const Problem *problem, const Settings *settings,
                           const Options *options, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    Notes *notes = &outcome->notes;
    Rehearsal plan;
    const int ranks = (int)option_number(options, OPTION_RANKS, 1);
    TRY(rehearse(&plan, record, problem, settings, options, ranks, error));
    output_summary(output, "engine", settings->engine.name);
    output_summary_count(output, "ranks", ranks);
    output_summary_count(output, "sites", problem_counted_sites(problem));
    output_summary_count(output, "terms", (int64_t)problem->count);
    if (plan.sampled_sites)
        output_summary_count(output, "sampled_sites", plan.sampled_sites);
    output_summary_count(output, "order", plan.order);
    output_summary_whole(output, "clusters", plan.clusters);
    output_summary_rough(output, "truncation", plan.truncation, 2);
    output_summary(output, "memory_per_rank", phrase_bytes(plan.bytes).text);
    if (plan.searches) {
        output_summary_rough(output, "seconds_per_evaluation", plan.seconds_of_evaluation, 3);
    } else {
        output_summary_rough(output, "seconds", plan.seconds, 3);
        put_total_time(output, plan.goes_on ? "at least" : "about", plan.seconds, "");
    }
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

static bool plan_curves(const Options *options, Record *record, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    Notes *notes = &outcome->notes;
    Problem problem;
    Settings settings;
    CurveForecast forecast;
    const int ranks = (int)option_number(options, OPTION_RANKS, 1);
    TRY(curve_inputs_read(options, TASK_FIT, record, notes, error) && problem_view(&problem, record, error) &&
        settings_view(&settings, record, &problem, error) &&
        forecast_curves(&forecast, &problem, &settings, ranks, error));
    put_plan(output, &forecast.plan, &problem, ranks);
    if (forecast.fineness.order)
        output_summary_count(output, "order", forecast.fineness.order);
    if (forecast.fineness.nodes)
        output_summary_count(output, "powder_nodes", forecast.fineness.nodes);
    if (forecast.seconds_once > 0)
        output_summary_rough(output, "seconds_once", forecast.seconds_once, 3);
    put_total_time(output, "about",
                   forecast.seconds_once + 15 * forecast.plan.seconds * (double)settings.starts,
                   " for 15 evaluations of each start");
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

static bool act(const Options *options, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    Notes *notes = &outcome->notes;
    AT_SCOPE_END(record_free) Record record = {0};
    Problem problem;
    Settings settings;
    Plan plan;
    const int ranks = (int)option_number(options, OPTION_RANKS, 1);
    TRY(settings_store(&record, options, error));
    if (options->further_count || curve_inputs_are_given(options) || options->values[OPTION_STARTS])
        return plan_curves(options, &record, outcome, error);
    TRY(inputs_read_spins(options, TASK_INFER, &divergence_kl, &record, notes, error) &&
        problem_view(&problem, &record, error) && settings_view(&settings, &record, &problem, error));
    if (settings.engine.name && engine_named(settings.engine.name)->is_expansion)
        return plan_expansion(&record, &problem, &settings, options, outcome, error);
    if (settings.engine.name && engine_named(settings.engine.name)->inquire)
        return REFUSE(error, "qis plan cannot foretell --engine montecarlo, whose time depends on how well "
                             "it mixes. Time a run with few --samples");
    TRY(forecast_make(&plan, &problem, &settings, ranks, error));
    put_plan(output, &plan, &problem, ranks);
    /* Ten to twenty evaluations are usual for newton; other methods have no usual number. */
    if (plan.samples && !settings.samples)
        notes_add(notes,
                  "this is the time with the first %zu samples. The last evaluations take more, in "
                  "proportion to the samples that the data calls for; --samples fixes them",
                  plan.samples);
    else if (settings.method->needs_curvature)
        put_total_time(output, "about", 15 * plan.seconds, " for 15 evaluations");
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

static void print_operands(FILE *file)
{
    fputs("\nFor a fit of curves, give MODEL CURVE... in place of DATA.\n", file);
}

const Command command_plan = {.name = "plan",
                              .operand = "DATA",
                              .purpose =
                                  "Tells the engine, grid, memory and time that infer or fit would take",
                              .example = "qis plan data.csv --ranks 64",
                              .more_help = print_operands,
                              .times_one_core = true,
                              .act = act};
