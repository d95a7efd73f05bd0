/* `qis learn` finds couplings from shots, which are single measured outcomes of all spins. Shots that were
 * all measured in the same basis can be fitted by the pseudolikelihood, and then perhaps by Monte Carlo.
 * Otherwise the shots are averaged and fitted as by `qis infer`; see shot_inputs.h. */
#include "io/tables/covariance.h"
#include "method/convex/minimiser.h"
#include "run/task.h"
#include "stats/bars/store.h"
#include "tasks/common/check/shot_check.h"
#include "tasks/common/classical/likelihood_errors.h"
#include "tasks/common/classical/moment_matching.h"
#include "tasks/common/classical/stages.h"
#include "tasks/common/tables.h"
#include "tasks/learn/pseudolikelihood_fit.h"
#include "tasks/learn/shot_inputs.h"
#include "tasks/tasks.h"

/* Checks that the file of --covariance can be written, and reads the shots and the terms. With --resume that
 * file may be overwritten, since an earlier job of the same run may have written it. */
static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    return covariance_check_path(options_covariance_file(options),
                                 option_is_on(options, OPTION_FORCE) || option_is_on(options, OPTION_RESUME),
                                 error) &&
           shot_inputs_read(options, &task_learn.problem, record, notes, error);
}

/* Writes the covariance of the fitted coefficients to the file of --covariance, if that option is given. */
static bool write_covariance(const Options *options, Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    const char *path = options_covariance_file(options);
    const Entry *terms = record_find(record, "problem/terms");
    if (!path || !terms)
        return true;
    const size_t count = entry_count(terms);
    const double *covariance = record_optional(record, "result/covariance", ENTRY_REAL, count * count);
    const char **labels = ALLOC(&scratch, const char *, count);
    TRY(pool_check(&scratch, error) &&
        (covariance || FAIL(error, "%s is not written, since this fit has no covariance", path)));
    for (size_t j = 0; j < count; j++)
        labels[j] = entry_text(terms, j);
    return covariance_write(path, labels, covariance, count, error);
}

/* Whether `qis plan` is asked about `qis learn`, as --terms or --pairs shows. */
static bool matches_plan_options(const Options *options)
{
    return options->values[OPTION_TERMS] || options->values[OPTION_PAIRS];
}

/* Monte Carlo gives no error bars if the terms are too many for a dense Hessian. Then the
 * pseudolikelihood's error bars are computed here, and saved in the checkpoint for the final result. */
static bool keep_pseudolikelihood_errors(const ClassicalFit *self, Error *error)
{
    const size_t count = self->problem->count;
    if (count <= MOST_SAMPLED_TERMS || !self->settings->wants_errors || !self->problem->records.has_shots)
        return true;
    TRY(pseudolikelihood_errors(self, error));
    const double *errors = record_optional(self->record, "result/error", ENTRY_REAL, count);
    if (errors)
        record_put(self->record, CLASSICAL_STATE "errors", ENTRY_REAL, VECTOR(count), errors);
    error_bars_remove(self->record);
    return record_check(self->record, error);
}

/* Maximises the likelihood by Monte Carlo, starting from the couplings that maximise the pseudolikelihood. */
static bool fit_by_monte_carlo(TaskRun *run, Error *error)
{
    const ClassicalFit *self = run->state;
    if (self->state->phase < PHASE_SAMPLE) {
        TRY(pseudolikelihood_fit(self, true, &run->status, error));
        if (run->status != STATUS_CONVERGED)
            return classical_finish(run, error);
        TRY(keep_pseudolikelihood_errors(self, error));
        record_remove(self->record, MINIMISER_STATE);
        self->state->phase = PHASE_SAMPLE;
    }
    return classical_match_moments(run, error);
}

/* Fits the couplings by Monte Carlo or by the pseudolikelihood alone. With --engine montecarlo and --method
 * pseudolikelihood, Monte Carlo only compares the means of the fitted model with the data's. */
static bool run_stages(TaskRun *run, Error *error)
{
    const ClassicalFit *self = run->state;
    if (classical_matches_moments(self))
        return fit_by_monte_carlo(run, error);
    TRY(pseudolikelihood_fit(self, false, &run->status, error));
    if (run->status != STATUS_CONVERGED)
        return classical_finish(run, error);
    return (!engine_answers(run->evaluator->engine->type, REQUEST_MOMENTS) ||
            moment_matching_run(self, false, &run->status, error)) &&
           (!run->settings->wants_errors || !run->problem->records.has_shots ||
            pseudolikelihood_errors(self, error)) &&
           classical_finish(run, error);
}

static bool write_residuals(Record *record, const Problem *problem, Output *output, Error *error)
{
    if (!record_find(record, "result/fitted"))
        return REFUSE(
            error,
            "the run has no fitted means; the pseudolikelihood gives them only with --engine montecarlo");
    return table_of_residuals(record, problem, output, error);
}

static const Stages stages = {sizeof(ClassicalFit), classical_open, run_stages,
                              .progress = classical_progress, .forecast = classical_forecast};

const TaskType task_learn = {
    .problem = {"learn", "qis learn", DIRECTION_INVERSE, POTENTIAL_LOG_TRACE, MEASURED_SHOTS},
    .command = {.name = "learn",
                .operand = "SHOTS",
                .purpose = "Finds couplings and their errors from measurement records",
                .example = "mpirun -np 2 qis learn shots.txt --pairs --sparse --site0 left",
                .options = "beta|prior|start|terms|pairs|sparse|slack|refit|ridge|covariance|validate|"
                           "no-check|no-errors|exact-errors|kernel|no-symmetry|samples" OPTIONS_OF_TERMS
                               OPTIONS_OF_RUN OPTIONS_OF_SEARCH OPTIONS_OF_EXPANSION OPTIONS_OF_SHOTS,
                .writes_covariance = true,
                .read = read_problem,
                .finish = write_covariance},
    .stages = {[REQUEST_PSEUDOLIKELIHOOD] = &stages},
    .answers = {SHOT_CHECK_ANSWERS},
    .default_iterations = 2000,
    .matches_plan_options = matches_plan_options,
    .table = table_of_coefficients,
    .residuals = write_residuals};
