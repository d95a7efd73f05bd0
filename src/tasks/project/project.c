/* `qis project` finds the matrix X that is nearest to a given matrix Y0, by a chosen divergence, among those
 * with tr(F_j X) = target_j for given operators F_j. This is the Legendre-Bregman projection of Y0. */
#include "model/divergence.h"
#include "run/task.h"
#include "tasks/common/search/lambda_solver.h"
#include "tasks/common/tables.h"
#include "tasks/project/problem_file.h"
#include "tasks/tasks.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    const char *name = options->values[OPTION_DIVERGENCE];
    const Divergence *divergence = &divergence_kl;
    return (!name || divergence_find(name, &divergence, error)) &&
           problem_file_read(record, &task_project.problem, options->operand, divergence, notes, error);
}

static void store_results(const TaskRun *run, Status status)
{
    record_put_text(run->record, "divergence", run->problem->divergence->name);
    store_search_results(run->record, ((const LambdaSolver *)run->state)->search, status);
}

static const Stages stages = {sizeof(LambdaSolver), search_only_open,       search_only_run,
                              store_results,        lambda_solver_progress, .close = lambda_solver_close};

const TaskType task_project = {
    .problem = {"project", "qis project", DIRECTION_INVERSE, POTENTIAL_TRACE, MEASURED_AVERAGES},
    .command = {.name = "project",
                .operand = "PROBLEM.h5",
                .purpose = "Makes the Legendre-Bregman projection of a matrix onto linear constraints",
                .example = "qis project problem.h5 --divergence burg --method parallel -o run.h5",
                .starts_with_matrices = true,
                .options = "divergence" OPTIONS_OF_RUN OPTIONS_OF_SEARCH,
                .read = read_problem},
    .stages = {[REQUEST_AVERAGES] = &stages},
    .table = table_of_lambda,
    .residuals = table_of_residuals};
