/* Creates and destroys a solver, and sets its command and its options. */
#include "library/solver.h"

#include <stdlib.h>

#include "commands/list.h"
#include "run/start.h"

const char *qis_version(void)
{
    return PACKAGE_VERSION;
}

qis_code qis_create(MPI_Comm communicator, qis_solver **solver)
{
    if (!solver || !(*solver = malloc(sizeof **solver)))
        return solver ? QIS_FAILURE : QIS_BAD_INPUT;
    qis_solver *self = *solver;
    *self = (qis_solver){.options = {.memory_inputs = &self->memory_inputs},
                         .command = command_listed(0),
                         .terms = {.data = {.name = "terms"}, .sites = &self->inputs.context.sites},
                         .reader = {.sites = &self->inputs.context.sites},
                         .report_lock = PTHREAD_MUTEX_INITIALIZER};
    return return_code(self, comm_open(&self->comm, &communicator, &self->error));
}

qis_code qis_create_fortran(const MPI_Fint *communicator, qis_solver **solver)
{
    int has_started = 0;
    if (!communicator)
        return qis_create(MPI_COMM_NULL, solver);
    /* Before MPI_Init a Fortran handle cannot be converted. MPI_COMM_WORLD then stands in for it, and
     * qis_create refuses that with the proper message. */
    const bool can_convert = MPI_Initialized(&has_started) == MPI_SUCCESS && has_started;
    return qis_create(can_convert ? MPI_Comm_f2c(*communicator) : MPI_COMM_WORLD, solver);
}

LocaleSwap locale_swap_in(void)
{
    locale_t c_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return (LocaleSwap){c_locale, c_locale ? uselocale(c_locale) : c_locale};
}

void locale_swap_out(const LocaleSwap *swap)
{
    if (swap->previous)
        uselocale(swap->previous);
    if (swap->c_locale)
        freelocale(swap->c_locale);
}

void solver_discard_run(qis_solver *solver)
{
    search_close(&solver->ask_tell.search);
    pool_free(&solver->ask_tell.pool);
    solver->ask_tell = (AskTellState){0};
    outcome_free(&solver->outcome);
    record_free(&solver->table);
    solver->ran_directly = solver->has_exported = false;
    storage_close(&solver->storage);
}

bool solver_open_run(qis_solver *solver)
{
    Outcome *outcome = &solver->outcome;
    if (record_find(&outcome->record, "problem/task"))
        return true;
    notes_free(&outcome->notes);
    solver->options.single_terms = solver->command->takes_single_terms ? &solver->terms : NULL;
    if (command_check_operand(solver->command, &solver->options, &solver->error) &&
        start_run(solver->command, &solver->options, &outcome->record, &solver->storage, &outcome->notes,
                  &solver->error))
        return true;
    /* The warnings are kept, since they may explain why the input was refused. */
    const Notes warnings = outcome->notes;
    outcome->notes = (Notes){0};
    solver_discard_run(solver);
    outcome->notes = warnings;
    return false;
}

void qis_destroy(qis_solver *solver)
{
    if (!solver)
        return;
    solver_discard_run(solver);
    pool_free(&solver->options.pool);
    pool_free(&solver->memory_inputs.pool);
    inputs_close(&solver->inputs);
    table_free(&solver->terms.data);
    table_free(&solver->terms.prior);
    comm_close(&solver->comm);
    free(solver);
}

const char *qis_message(const qis_solver *solver)
{
    return solver ? solver->error.message : "there is no solver";
}

qis_code qis_set_command(qis_solver *solver, const char *command)
{
    REQUIRE_ARGUMENTS(solver, command);
    bool is_used = solver->options.operand || solver->terms.data.count || solver->terms.prior.count;
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        is_used |= solver->options.values[id] != NULL;
    return return_code(
        solver,
        (!is_used || REFUSE(&solver->error, "the command must be set before any operand, term or option")) &&
            command_find(command, &solver->command, &solver->error));
}

/* Sets up the parser of single terms anew, for the lattice and the spins of `options`. After a failure the
 * old parser stays. */
static bool reopen_inputs(qis_solver *solver, const Options *options)
{
    SCOPED_INPUTS(fresh);
    TRY(inputs_open(&fresh, options, NULL, &solver->error));
    const Inputs old = solver->inputs;
    solver->inputs = fresh;
    fresh = old;
    solver->reader = table_term_reader(&solver->inputs.context);
    return true;
}

/* Copies the current settings into the run's record. Returns false if there is no run, or the run cannot
 * continue with these settings. */
static bool try_update_run_settings(qis_solver *solver)
{
    AT_SCOPE_END(record_free) Record given = {0};
    Error cause;
    return record_find(&solver->outcome.record, "problem/task") &&
           settings_store(&given, &solver->options, &cause) &&
           settings_renew(&solver->outcome.record, &given, &cause);
}

static bool find_option(const qis_solver *solver, const char *name, OptionId *id, Error *error)
{
    size_t index;
    TRY(name_find(name, option_name, "option", &index, error));
    *id = (OptionId)index;
    return command_check_option(solver->command, *id, error) &&
           ((*id != OPTION_HELP && *id != OPTION_JSON) ||
            REFUSE(error, "the library prints nothing, and has no option '%s'", name));
}

/* Whether the option takes "yes" and "no". Flags do. So does --covariance for a command that computes the
 * covariance, since the library can return the matrix without a file. */
static bool takes_yes_or_no(const qis_solver *solver, OptionId id)
{
    return option_table[id].kind == VALUE_FLAG ||
           (id == OPTION_COVARIANCE && solver->command->writes_covariance);
}

static bool set_option(qis_solver *solver, const char *name, const char *text)
{
    IN_C_LOCALE;
    Error *error = &solver->error;
    Options *options = &solver->options, changed = *options;
    OptionId id;
    double value;
    TRY(find_option(solver, name, &id, error));
    const bool affects_parsing = solver->command->takes_single_terms && !options->operand &&
                                 (id == OPTION_LATTICE || id == OPTION_SITE0 || id == OPTION_PER_BOND ||
                                  id == OPTION_SPINS || id == OPTION_IONS);
    if (affects_parsing && (solver->terms.data.count || solver->terms.prior.count))
        return REFUSE(error, "the option '%s' says how terms are read, so it must be set before the first",
                      name);
    changed.values[id] = text;
    TRY(option_read(id, text, &value, error) && (!affects_parsing || reopen_inputs(solver, &changed)));
    /* A flag set to "no" counts as not given, as on a command line. The exception is a flag that the run file
     * keeps, such as no-errors: its "no" is stored, so that it overrides the file's value. */
    const bool is_off =
        takes_yes_or_no(solver, id) && text_among(text, "no") && option_table[id].scope < SETTING_FIXED;
    const char *copy = is_off ? NULL : pool_format(&options->pool, "%s", text);
    TRY(pool_check(&options->pool, error));
    if (option_table[id].scope == OF_PROBLEM ||
        (id == OPTION_DEVICE && status_is_final(run_status(&solver->outcome.record))))
        solver_discard_run(solver);
    pool_drop(&options->pool, (void *)options->values[id]);
    options->values[id] = copy;
    if (!try_update_run_settings(solver))
        solver_discard_run(solver);
    return true;
}

qis_code qis_set_option(qis_solver *solver, const char *name, const char *value)
{
    REQUIRE_ARGUMENTS(solver, name && value);
    return return_code(solver, set_option(solver, name, value));
}

qis_code qis_set_flag(qis_solver *solver, const char *name, int is_on)
{
    REQUIRE_ARGUMENTS(solver, name);
    OptionId id;
    return return_code(solver, find_option(solver, name, &id, &solver->error) &&
                                   (takes_yes_or_no(solver, id) ||
                                    REFUSE(&solver->error, "--%s needs a value, as in --%s %s", name, name,
                                           option_table[id].argument)) &&
                                   set_option(solver, name, is_on ? "yes" : "no"));
}
