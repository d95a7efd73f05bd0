/* `qis boost` finds the coefficients lambda_j of given operators F_j that minimise the partition function tr
 * exp(sum_j lambda_j F_j). With --examples, the lambda_j are the weights of classifiers ("hypotheses"), and
 * minimise the exponential or logistic loss over labelled examples. */
#include "run/task.h"
#include "tasks/boost/examples.h"
#include "tasks/common/inputs.h"
#include "tasks/common/search/lambda_solver.h"
#include "tasks/common/tables.h"
#include "tasks/tasks.h"

/* Reads a table of terms, or with --examples a table of labelled examples. --loss chooses the divergence: the
 * exponential loss is the convex conjugate of the Kullback-Leibler divergence, and the logistic loss is the
 * conjugate of the Fermi-Dirac divergence. */
static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    const Divergence *divergence =
        option_choice(options, OPTION_LOSS) == LOSS_LOGISTIC ? &divergence_fermi_dirac : &divergence_kl;
    if (!options->values[OPTION_EXAMPLES])
        return inputs_read_spins(options, &task_boost.problem, divergence, record, notes, error);
    SCOPED_SOURCE(source);
    return source_open(&source, options->operand, options->memory_inputs, error) &&
           examples_read(record, &task_boost.problem, &source, divergence, notes, error);
}

/* The search minimises the mean loss per state or example, `progress->potential`. The summary reports the
 * total loss, which is the mean times the number of states or examples. */
static void store_results(const TaskRun *run, Status status)
{
    const Problem *problem = run->problem;
    const Search *search = ((const LambdaSolver *)run->state)->search;
    const double dimension = problem->kind != OPERATORS_PAULI ? (double)problem->dimension
                             : problem->spins.count
                                 ? round(exp(problem_log_states(problem) + problem_idle_entropy(problem)))
                                 : exp2((double)(problem->sites + problem->idle_sites));
    store_search_results(run->record, search, status);
    record_put_real(run->record, "loss",
                    search->progress->evaluations > 0 ? search->progress->potential * dimension : NAN);
}

static const Stages stages = {sizeof(LambdaSolver), search_only_open,       search_only_run,
                              store_results,        lambda_solver_progress, .close = lambda_solver_close};

const TaskType task_boost = {
    .problem = {"boost", "qis boost", DIRECTION_INVERSE, POTENTIAL_MEAN_TRACE, MEASURED_AVERAGES},
    .command = {.name = "boost",
                .operand = "INPUT",
                .purpose = "Minimises a partition function over terms, or a loss over examples",
                .example = "qis boost examples.csv --examples --loss logistic",
                .options =
                    "examples|loss|kernel|no-symmetry" OPTIONS_OF_TERMS OPTIONS_OF_RUN OPTIONS_OF_SEARCH,
                .read = read_problem},
    .stages = {[REQUEST_AVERAGES] = &stages},
    .table = table_of_lambda,
    .residuals = table_of_residuals};
