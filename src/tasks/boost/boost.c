/* qis boost: lambda that minimises a partition function tr exp(lambda . F), or the exponential or logistic
 * loss of weighted hypotheses over examples. */
#include "run/task.h"
#include "tasks/boost/examples.h"
#include "tasks/common/inputs.h"
#include "tasks/common/search/results.h"
#include "tasks/common/search/solve.h"
#include "tasks/common/tables.h"

/* The two losses are the conjugates of two divergences. */
static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    const Divergence *divergence =
        option_choice(options, OPTION_LOSS) == LOSS_LOGISTIC ? &divergence_fermi_dirac : &divergence_kl;
    if (!options->values[OPTION_EXAMPLES])
        return inputs_read_spins(options, TASK_BOOST, divergence, record, notes, error);
    SCOPED_SOURCE(source);
    return source_open(&source, options->operand, options->shelf, error) &&
           examples_read(record, &source, divergence, notes, error);
}

/* The engines give the mean loss of a state or an example, and the summary has the total. */
static void store(const TaskRun *run, Status status)
{
    const Problem *problem = run->problem;
    const Search *search = ((const Solver *)run->state)->search;
    const double dimension = problem->kind != OPERATORS_PAULI ? (double)problem->dimension
                             : problem->spins.count
                                 ? round(exp(problem_log_states(problem) + problem_idle_entropy(problem)))
                                 : exp2((double)(problem->sites + problem->idle_sites));
    results_store(run->record, search, status);
    record_put_real(run->record, "loss",
                    search->progress->evaluations > 0 ? search->progress->potential * dimension : NAN);
}

static const Stages stages = {sizeof(Solver), solve_plain_open, solve_plain_run,
                              store,          solve_progress,   .close = solve_close};

const TaskType task_boost = {
    .name = "boost",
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
