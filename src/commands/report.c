#include "commands/report.h"

#include "run/start.h"
#include "tasks/list.h"

bool execute_unless_finished(Run *run, const Options *options, Storage *storage,
                             bool (*before)(void *context, Error *error), Error *error)
{
    bool is_finished = run->record->restored && status_is_final(run_status(run->record));
    run->control.storage = storage->name ? storage : NULL;
    TRY(comm_broadcast(run->comm, &is_finished, sizeof is_finished, error));
    if (is_finished)
        return true;
    TRY(!before || before(run->control.context, error));
    if (run_execute(run, error))
        return true;
    const char *input = storage->name && run->record->restored ? storage->name : options->operand;
    return error->kind == ERROR_INPUT && input && WITHIN(error, "%s: ", input);
}

void report_summary(const Record *record, Output *output)
{
    static const char *const keys[] = {"status",
                                       "method",
                                       "engine",
                                       "eigensolver",
                                       "divergence",
                                       "lattice",
                                       "sites",
                                       "spins",
                                       "ions",
                                       "impurity",
                                       "symmetry",
                                       "beta",
                                       "degeneracy",
                                       "units",
                                       "convention",
                                       "per",
                                       "axis",
                                       "samples",
                                       "shots",
                                       "effective_shots",
                                       "seed",
                                       "ridge",
                                       "threshold",
                                       "kept",
                                       "expansion",
                                       "order",
                                       "clusters",
                                       "powder_nodes",
                                       "truncation",
                                       "summary_truncation",
                                       "start",
                                       "starts",
                                       "minima",
                                       "points",
                                       "iterations",
                                       "evaluations",
                                       "queries",
                                       "residual",
                                       "misfit",
                                       "chi_squared",
                                       "degrees_of_freedom",
                                       "aic",
                                       "scatter_aic",
                                       "goodness",
                                       "p_value",
                                       "checked_terms",
                                       "error_scale",
                                       "standard_frame",
                                       "within_3_errors",
                                       "noise",
                                       "error_accuracy",
                                       "loss",
                                       "log_z",
                                       "energy",
                                       "energy_error",
                                       "entropy",
                                       "heat_capacity",
                                       "heat_capacity_error",
                                       "divergence_reference_start",
                                       "divergence_reference_result",
                                       "divergence_result_start",
                                       "pythagorean_defect",
                                       "witness_value",
                                       "witness_bound",
                                       "validation",
                                       "validation_chi2",
                                       "validation_terms",
                                       "validation_worst"};
    const TaskType *task;
    Error ignored;
    const ProblemType *type = task_of_record(record, &task, &ignored) ? &task->problem : NULL;
    const bool has_state = type && type->potential == POTENTIAL_LOG_TRACE,
               omits_status =
                   type && type->direction == DIRECTION_FORWARD && run_status(record) == STATUS_CONVERGED;
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        if ((has_state || !text_among(keys[i], "sites|beta")) &&
            !(omits_status && text_equal(keys[i], "status")))
            output_summary_from(output, record, keys[i]);
}

bool report_result(Record *record, Output *output, Error *error)
{
    const TaskType *task;
    Problem problem;
    report_summary(record, output);
    if (!status_is_final(run_status(record)))
        return true;
    return task_of_record(record, &task, error) && problem_view(&problem, &task->problem, record, error) &&
           task->table(record, &problem, output, error);
}

const char *report_warning(const Record *record, size_t index)
{
    const Entry *warnings = record_find(record, "result/warnings");
    return warnings && warnings->type == ENTRY_TEXT && index < entry_count(warnings)
               ? entry_text(warnings, index)
               : NULL;
}
