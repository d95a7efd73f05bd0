/* qis_ask and qis_tell search for the coefficients without an engine. qis_ask proposes coefficients, and the
 * caller passes the thermal averages for them to qis_tell. */
#include "base/vector.h"
#include "library/solver.h"
#include "tasks/infer/stages.h"
#include "tasks/tasks.h"

/* Refuses the options that need an engine, and opens the search unless it is open. */
static bool open_ask_tell(qis_solver *solver)
{
    IN_C_LOCALE;
    AskTellState *ask_tell = &solver->ask_tell;
    Error *error = &solver->error;
    const char *const *values = solver->options.values;
    static const OptionId needs_engine[] = {OPTION_REFIT, OPTION_VALIDATE, OPTION_DEVICE, OPTION_OUTPUT,
                                            OPTION_WALL_TIME};
    if (!solver->command->takes_single_terms)
        return REFUSE(error, "qis_ask is for infer; the command '%s' needs qis_solve", solver->command->name);
    for (size_t i = 0; i < COUNT_OF(needs_engine); i++)
        if (values[needs_engine[i]] &&
            (needs_engine[i] != OPTION_REFIT || option_is_on(&solver->options, OPTION_REFIT)))
            return REFUSE(error, "the option '%s' needs qis_solve, not qis_ask",
                          option_name(needs_engine[i]));
    if (values[OPTION_ENGINE] && text_equal(values[OPTION_ENGINE], "expansion"))
        return REFUSE(error, "the engine 'expansion' needs qis_solve, not qis_ask");
    if (ask_tell->search.progress)
        return settings_view(&ask_tell->settings, &solver->outcome.record, &ask_tell->problem, 0, error);
    solver_discard_run(solver);
    TRY(solver_open_run(solver) &&
        task_view(&task_infer, &solver->outcome.record, &ask_tell->problem, &ask_tell->settings, error) &&
        external_open(&ask_tell->external, &ask_tell->problem, &ask_tell->spectra, &ask_tell->pool, error));
    ask_tell->search = settings_search(&ask_tell->settings, &ask_tell->problem, &ask_tell->spectra);
    if (search_open(&ask_tell->search, &solver->outcome.record, error))
        return true;
    solver_discard_run(solver);
    return false;
}

qis_code qis_ask(qis_solver *solver, double *coefficients, qis_status *status)
{
    REQUIRE_ARGUMENTS(solver, coefficients && status);
    if (!open_ask_tell(solver))
        return return_code(solver, false);
    Search *search = &solver->ask_tell.search;
    search->options = solver->ask_tell.settings.search;
    search->options.noise_is_independent = true;
    const Status found = search_status(search, solver->ask_tell.settings.max_iterations);
    for (size_t j = 0; j < search->count; j++)
        coefficients[j] =
            -(found == STATUS_RUNNING ? search->trial : search->lambda)[j] / search->problem->beta;
    inference_store_results(&solver->outcome.record, search, found);
    *status = (qis_status)found;
    return return_code(solver, record_check(&solver->outcome.record, &solver->error));
}

qis_code qis_tell(qis_solver *solver, const double *values, const double *errors)
{
    REQUIRE_ARGUMENTS(solver, values);
    AskTellState *ask_tell = &solver->ask_tell;
    if (!ask_tell->search.progress)
        return return_code(solver,
                           REFUSE(&solver->error, "qis_tell answers qis_ask, which has not been called"));
    vector_copy(ask_tell->external.values, values, ask_tell->search.count);
    if (errors)
        vector_copy(ask_tell->external.noise, errors, ask_tell->search.count);
    Averages averages;
    bool was_accepted;
    return return_code(solver, external_averages(&ask_tell->external, errors, &averages, &solver->error) &&
                                   search_tell(&ask_tell->search, &averages, &was_accepted, &solver->error));
}
