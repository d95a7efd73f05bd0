/* `qis plan` predicts the time and the memory needed to solve a problem. It reads the input as `qis infer`,
 * `qis learn` or `qis fit` would, and asks that task for its forecast. */
#include <stdio.h>

#include "engine/planner.h"
#include "tasks/list.h"

/* The task that the given options belong to, such as learn for --pairs. The default is the first of
 * tasks/list.def, which is infer. */
static const TaskType *planned_task(const Options *options)
{
    const TaskType *task;
    for (size_t i = 0; (task = task_listed(i)); i++)
        if (task->matches_plan_options && task->matches_plan_options(options))
            return task;
    return task_listed(0);
}

/* Refuses input options and operands that the planned task does not take, since they would be ignored. */
static bool check_inputs(const Command *command, const Options *options, Error *error)
{
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        if (options->values[id] && id != OPTION_RANKS &&
            (option_table[id].scope == OF_PROBLEM || id == OPTION_STARTS))
            TRY(command_check_option(command, id, error) ||
                WITHIN(error, "this is the plan of qis %s, and ", command->name));
    return !options->further_count || command->takes_several_operands ||
           REFUSE(error, "this is the plan of qis %s, which takes one input", command->name);
}

static bool forecast_cost(const Options *options, Outcome *outcome, Error *error)
{
    AT_SCOPE_END(record_free) Record record = {0};
    const TaskType *task = planned_task(options);
    const EngineType *engine;
    Problem problem;
    Settings settings;
    if (task->command.writes_covariance && options->values[OPTION_COVARIANCE])
        return REFUSE(error, "this is the plan of qis %s, whose --covariance is an output; leave it out",
                      task->command.name);
    TRY(settings_store(&record, options, error) &&
        task->command.read(options, &record, &outcome->notes, error) &&
        check_inputs(&task->command, options, error) && task_of_record(&record, &task, error) &&
        task_view(task, &record, &problem, &settings, error) &&
        planner_check(&problem, &settings.engine, &engine, error));
    const int ranks = (int)option_number(options, OPTION_RANKS, 1);
    const Forecast forecast = {options, &record,          &problem,        &settings,
                               ranks,   &outcome->output, &outcome->notes, task_of_record};
    return task_stages(task, engine)->forecast(&forecast, error);
}

static void print_operand_help(FILE *file)
{
    fputs("\nFor a fit of curves, give MODEL CURVE... in place of DATA. For records, give SHOTS\n"
          "with --terms or --pairs, as to qis learn.\n",
          file);
}

const Command command_plan = {
    .name = "plan",
    .operand = "DATA",
    .purpose = "Tells the engine, grid, memory and time that infer, learn or fit would take",
    .example = "qis plan data.csv --ranks 64",
    .more_help = print_operand_help,
    .takes_several_operands = true,
    .times_one_core = true,
    .options = "beta|prior|start|units|per|axis|resolution|starts|ranks|covariance|slack|no-check|no-errors|"
               "exact-errors|method|tol|engine|eigensolver|kernel|no-symmetry|samples|terms|pairs|"
               "sparse|ridge" OPTIONS_OF_TERMS OPTIONS_OF_EXPANSION OPTIONS_OF_SHOTS,
    .act = forecast_cost};
