/* qis_ask and qis_tell: the search alone, for a caller who brings the averages. */
#include "base/vector.h"
#include "library/solver.h"
#include "tasks/infer/infer.h"
#include "tasks/infer/stages.h"

static bool open_dialogue(qis_solver *solver)
{
    IN_PLAIN_LOCALE;
    Dialogue *dialogue = &solver->dialogue;
    Error *error = &solver->error;
    static const OptionId of_engines[] = {OPTION_REFIT, OPTION_VALIDATE, OPTION_DEVICE, OPTION_OUTPUT,
                                          OPTION_WALL_TIME};
    if (!solver->command->takes_single_terms)
        return REFUSE(error, "qis_ask is for infer; the command '%s' needs qis_solve", solver->command->name);
    for (size_t i = 0; i < COUNT_OF(of_engines); i++)
        if (solver->options.values[of_engines[i]] &&
            (of_engines[i] != OPTION_REFIT || option_is_on(&solver->options, OPTION_REFIT)))
            return REFUSE(error, "the option '%s' needs qis_solve, not qis_ask", option_name(of_engines[i]));
    if (text_equal(solver->options.values[OPTION_ENGINE] ? solver->options.values[OPTION_ENGINE] : "",
                   "expansion"))
        return REFUSE(error, "the engine 'expansion' needs qis_solve, not qis_ask");
    if (dialogue->search.progress)
        return settings_view(&dialogue->settings, &solver->outcome.record, &dialogue->problem, 0, error);
    solver_forget_run(solver);
    TRY(solver_open_run(solver) &&
        task_view(&task_infer, &solver->outcome.record, &dialogue->problem, &dialogue->settings, error) &&
        external_open(&dialogue->external, &dialogue->problem, &dialogue->spectra, &dialogue->pool, error));
    dialogue->search = settings_search(&dialogue->settings, &dialogue->problem, &dialogue->spectra);
    if (search_open(&dialogue->search, &solver->outcome.record, error))
        return true;
    solver_forget_run(solver);
    return false;
}

qis_code qis_ask(qis_solver *solver, double *coefficients, qis_status *status)
{
    REQUIRE(solver, coefficients && status);
    if (!open_dialogue(solver))
        return solver_code(solver, false);
    Search *search = &solver->dialogue.search;
    search->options = solver->dialogue.settings.search;
    search->options.noise_is_fresh = true;
    const Status found = search_status(search, solver->dialogue.settings.max_iterations);
    for (size_t j = 0; j < search->count; j++)
        coefficients[j] =
            -(found == STATUS_RUNNING ? search->trial : search->lambda)[j] / search->problem->beta;
    inference_store_results(&solver->outcome.record, search, found);
    *status = (qis_status)found;
    return solver_code(solver, record_check(&solver->outcome.record, &solver->error));
}

qis_code qis_tell(qis_solver *solver, const double *values, const double *errors)
{
    REQUIRE(solver, values);
    Dialogue *dialogue = &solver->dialogue;
    if (!dialogue->search.progress)
        return solver_code(solver,
                           REFUSE(&solver->error, "qis_tell answers qis_ask, which has not been called"));
    vector_copy(dialogue->external.values, values, dialogue->search.count);
    if (errors)
        vector_copy(dialogue->external.noise, errors, dialogue->search.count);
    Averages averages;
    bool was_accepted;
    return solver_code(solver, external_averages(&dialogue->external, errors, &averages, &solver->error) &&
                                   search_tell(&dialogue->search, &averages, &was_accepted, &solver->error));
}
