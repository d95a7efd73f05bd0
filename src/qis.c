#include "qis.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/host.h"
#include "base/vector.h"
#include "engine/common/external_averages.h"
#include "run/options/inputs.h"
#include "run/options/start.h"
#include "run/results.h"
#include "run/run.h"

/* The state of the caller's own loop. */
typedef struct {
    Pool pool;
    Problem problem;
    Settings settings;
    OperatorSpectra spectra;
    ExternalAverages external;
    Search search;
} Dialogue;

struct qis_solver {
    Comm comm;
    Error error;
    Options options;
    Inputs inputs; /* in which the terms are read */
    Table data, prior;
    TermReader reader;
    qis_progress *progress;
    void *context;

    Record record; /* empty until a solve, and again after a change of the problem */
    Storage storage;
    Notes warnings; /* about the problem */
    Dialogue dialogue;
};

_Static_assert((int)QIS_INTERRUPTED == (int)STATUS_INTERRUPTED && (int)QIS_BOUNDARY == (int)STATUS_BOUNDARY,
               "qis_status mirrors Status");

static qis_code code_of(const qis_solver *solver, bool success)
{
    return success ? QIS_OK : solver->error.kind == ERROR_INPUT ? QIS_BAD_INPUT : QIS_FAILURE;
}

/* Every call begins with it. */
#define REQUIRE(solver, given)                                                                         \
    do {                                                                                               \
        if (!(solver))                                                                                 \
            return QIS_BAD_INPUT;                                                                      \
        if (!(given))                                                                                  \
            return code_of(solver, REFUSE(&(solver)->error, "%s was given a null pointer", __func__)); \
    } while (0)

const char *qis_version(void)
{
    return PACKAGE_VERSION;
}

qis_code qis_create(MPI_Comm communicator, qis_solver **solver)
{
    if (!solver || !(*solver = malloc(sizeof **solver)))
        return solver ? QIS_FAILURE : QIS_BAD_INPUT;
    **solver = (qis_solver){.data = {.name = "terms"}, .reader = {.sites = &(*solver)->inputs.context.sites}};
    return code_of(*solver, comm_open(&(*solver)->comm, &communicator, &(*solver)->error));
}

static void forget_run(qis_solver *solver)
{
    search_close(&solver->dialogue.search);
    pool_free(&solver->dialogue.pool);
    solver->dialogue = (Dialogue){0};
    record_free(&solver->record);
    storage_close(&solver->storage);
    notes_free(&solver->warnings);
}

void qis_destroy(qis_solver *solver)
{
    if (!solver)
        return;
    forget_run(solver);
    pool_free(&solver->options.pool);
    inputs_close(&solver->inputs);
    table_free(&solver->data);
    table_free(&solver->prior);
    comm_close(&solver->comm);
    free(solver);
}

const char *qis_message(const qis_solver *solver)
{
    return solver ? solver->error.message : "there is no solver";
}

const char *qis_warning(const qis_solver *solver, size_t index)
{
    if (!solver || index < solver->warnings.count)
        return solver ? solver->warnings.lines[index] : NULL;
    const Entry *stored = record_find(&solver->record, "result/warnings");
    index -= solver->warnings.count;
    return stored && stored->type == ENTRY_TEXT && index < entry_count(stored) ? entry_text(stored, index)
                                                                               : NULL;
}

static bool add_row(qis_solver *solver, Table *table, const char *term, double number, double uncertainty)
{
    Error *error = &solver->error;
    if (!isfinite(number) || !isfinite(uncertainty) || uncertainty < 0)
        return REFUSE(error, "the numbers of '%.60s' must be finite, and its error not negative", term);
    size_t members;
    TRY(table_add_members(table, term, table->count + 1, &solver->reader, solver->inputs.context.per_bond,
                          &members, error) &&
        table_fill_members(table, members, table == &solver->data ? TABLE_DATA : TABLE_HAMILTONIAN,
                           (RowNumbers){.number = number, .error = uncertainty}, error));
    forget_run(solver);
    return true;
}

qis_code qis_add_term(qis_solver *solver, const char *term, double value, double error)
{
    REQUIRE(solver, term);
    return code_of(solver, add_row(solver, &solver->data, term, value, error));
}

qis_code qis_add_prior(qis_solver *solver, const char *term, double coefficient)
{
    REQUIRE(solver, term);
    return code_of(solver, add_row(solver, &solver->prior, term, coefficient, 0));
}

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

/* Whether the run so far can go on with the options as they now are. */
static bool can_go_on(qis_solver *solver)
{
    AT_SCOPE_END(record_free) Record given = {0};
    Error cause;
    return record_find(&solver->record, "problem/task") && settings_store(&given, &solver->options, &cause) &&
           settings_renew(&solver->record, &given, &cause);
}

static bool set_option(qis_solver *solver, const char *name, const char *text)
{
    Error *error = &solver->error;
    Options *options = &solver->options, changed = *options;
    size_t id;
    double value;
    TRY(name_find(name, option_name, "option", &id, error));
    if (!text_among("infer", option_table[id].commands) || id == OPTION_HELP)
        return REFUSE(error, "the library solves as qis infer does, and has no option '%s'", name);
    const bool shapes_terms =
        id == OPTION_LATTICE || id == OPTION_SITE0 || id == OPTION_PER_BOND || id == OPTION_SPINS;
    if (shapes_terms && (solver->data.count || solver->prior.count))
        return REFUSE(error, "the option '%s' says how terms are read, so it must be set before the first",
                      name);
    changed.values[id] = text;
    TRY(option_read((OptionId)id, text, &value, error) && (!shapes_terms || reopen_inputs(solver, &changed)));
    const char *copy = pool_format(&options->pool, "%s", text);
    TRY(pool_check(&options->pool, error));
    if (option_table[id].scope == OF_PROBLEM ||
        (id == OPTION_DEVICE && status_is_final(results_status(&solver->record))))
        forget_run(solver);
    pool_drop(&options->pool, (void *)options->values[id]);
    options->values[id] = copy;
    if (!can_go_on(solver))
        forget_run(solver);
    return true;
}

qis_code qis_set_option(qis_solver *solver, const char *name, const char *value)
{
    REQUIRE(solver, name && value);
    return code_of(solver, set_option(solver, name, value));
}

void qis_set_progress(qis_solver *solver, qis_progress *progress, void *context)
{
    if (solver) {
        solver->progress = progress;
        solver->context = context;
    }
}

static bool read_problem(qis_solver *solver, Record *given, Error *error)
{
    SCOPED_INPUTS(inputs);
    Table data = solver->data;
    if (!data.count)
        return REFUSE(error, "the problem has no terms; see qis_add_term");
    if (solver->prior.count && solver->options.values[OPTION_PRIOR])
        return REFUSE(error, "the option 'prior' and qis_add_prior exclude each other");
    data.lower = data.upper = NULL;
    if (vector_largest(data.errors, data.count) == 0)
        data.errors = NULL;
    TRY(inputs_open(&inputs, &solver->options, &solver->warnings, error) &&
        site_map_copy(&inputs.context.sites, solver->reader.sites, error));
    const SpinInput input = {.task = TASK_INFER,
                             .divergence = &divergence_kl,
                             .table = &data,
                             .prior = solver->prior.count ? &solver->prior : NULL};
    return inputs_store_spins(&inputs, &solver->options, input, given, error);
}

static bool make_record(qis_solver *solver)
{
    AT_SCOPE_END(record_free) Record given = {0};
    const Options *options = &solver->options;
    Error *error = &solver->error;
    if (record_find(&solver->record, "problem/task") ||
        (settings_store(&given, options, error) && start_output(&solver->storage, options, error) &&
         read_problem(solver, &given, error) &&
         start_record(&solver->record, &solver->storage, &given, options, error)))
        return true;
    forget_run(solver);
    return false;
}

static void warn(void *context, const char *message)
{
    notes_add(&((qis_solver *)context)->warnings, "%s", message);
}

static bool proceed(void *context, const Report *report)
{
    const qis_solver *solver = context;
    return !solver->progress || !comm_is_root(&solver->comm) ||
           !solver->progress(solver->context, (long)report->iteration, report->residual);
}

qis_code qis_solve(qis_solver *solver, qis_status *status)
{
    REQUIRE(solver, status);
    const Comm *comm = &solver->comm;
    Error *error = &solver->error;
    if (!comm_is_root(comm) || solver->dialogue.search.progress)
        forget_run(solver);
    Run run = {.comm = comm, .record = &solver->record};
    if (comm_is_root(comm))
        run.control = start_control(&solver->options, host_seconds());
    run.control.context = solver;
    run.control.proceed = proceed;
    run.control.warn = warn;
    bool success = comm_agree(comm, !comm_is_root(comm) || make_record(solver), error);
    run.control.storage = solver->storage.name ? &solver->storage : NULL;
    bool is_finished = solver->record.restored && status_is_final(results_status(&solver->record));
    success = success && comm_broadcast(comm, &is_finished, sizeof is_finished, error) &&
              (is_finished || run_execute(&run, error)) &&
              comm_broadcast_record(comm, &solver->record, "", "checkpoint/", error);
    *status = success ? (qis_status)results_status(&solver->record) : QIS_RUNNING;
    return code_of(solver, success);
}

static bool open_dialogue(qis_solver *solver)
{
    Dialogue *dialogue = &solver->dialogue;
    Error *error = &solver->error;
    static const OptionId of_engines[] = {OPTION_REFIT, OPTION_VALIDATE, OPTION_DEVICE, OPTION_OUTPUT,
                                          OPTION_WALL_TIME};
    for (size_t i = 0; i < COUNT_OF(of_engines); i++)
        if (solver->options.values[of_engines[i]] &&
            (of_engines[i] != OPTION_REFIT || option_is_on(&solver->options, OPTION_REFIT)))
            return REFUSE(error, "the option '%s' needs qis_solve, not qis_ask", option_name(of_engines[i]));
    if (text_equal(solver->options.values[OPTION_ENGINE] ? solver->options.values[OPTION_ENGINE] : "",
                   "expansion"))
        return REFUSE(error, "the engine 'expansion' needs qis_solve, not qis_ask");
    if (dialogue->search.progress)
        return settings_view(&dialogue->settings, &solver->record, &dialogue->problem, error);
    forget_run(solver);
    TRY(make_record(solver) && problem_view(&dialogue->problem, &solver->record, error) &&
        settings_view(&dialogue->settings, &solver->record, &dialogue->problem, error) &&
        external_open(&dialogue->external, &dialogue->problem, &dialogue->spectra, &dialogue->pool, error));
    dialogue->search = settings_search(&dialogue->settings, &dialogue->problem, &dialogue->spectra);
    if (search_open(&dialogue->search, &solver->record, error))
        return true;
    forget_run(solver);
    return false;
}

qis_code qis_ask(qis_solver *solver, double *coefficients, qis_status *status)
{
    REQUIRE(solver, coefficients && status);
    if (!open_dialogue(solver))
        return code_of(solver, false);
    Search *search = &solver->dialogue.search;
    search->options = solver->dialogue.settings.search;
    search->options.noise_is_fresh = true;
    const Status found = search_status(search, solver->dialogue.settings.max_iterations);
    for (size_t j = 0; j < search->count; j++)
        coefficients[j] =
            -(found == STATUS_RUNNING ? search->trial : search->lambda)[j] / search->problem->beta;
    results_store(&solver->record, search, found);
    *status = (qis_status)found;
    return code_of(solver, record_check(&solver->record, &solver->error));
}

qis_code qis_tell(qis_solver *solver, const double *values, const double *errors)
{
    REQUIRE(solver, values);
    Dialogue *dialogue = &solver->dialogue;
    if (!dialogue->search.progress)
        return code_of(solver, REFUSE(&solver->error, "qis_tell answers qis_ask, which has not been called"));
    vector_copy(dialogue->external.values, values, dialogue->search.count);
    if (errors)
        vector_copy(dialogue->external.noise, errors, dialogue->search.count);
    Averages averages;
    bool was_accepted;
    return code_of(solver, external_averages(&dialogue->external, errors, &averages, &solver->error) &&
                               search_tell(&dialogue->search, &averages, &was_accepted, &solver->error));
}

qis_code qis_get(qis_solver *solver, const char *name, double *numbers, size_t count)
{
    REQUIRE(solver, name && numbers);
    char path[64];
    snprintf(
        path, sizeof path, "%s%.40s",
        text_among(
            name,
            "residual|iterations|evaluations|entropy|log_z|validation_chi2|order|clusters|summary_truncation|"
            "error_accuracy")
            ? ""
            : "result/",
        name);
    const Entry *entry = record_find(&solver->record, path);
    if (!entry || entry->type == ENTRY_TEXT)
        return code_of(solver, REFUSE(&solver->error, "there is no result '%.40s'", name));
    if (entry_count(entry) != count)
        return code_of(solver, REFUSE(&solver->error, "the result '%.40s' has %zu numbers, not %zu", name,
                                      entry_count(entry), count));
    if (entry->shape.axes)
        vector_copy(numbers, entry->data, count);
    else
        *numbers = record_number(&solver->record, path, NAN);
    return QIS_OK;
}
