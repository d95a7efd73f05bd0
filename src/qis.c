#include "qis.h"

#include <stdlib.h>

#include "base/vector.h"
#include "io/number.h"
#include "io/spin_problem.h"
#include "run/outside.h"
#include "run/results.h"
#include "run/run.h"

/* The state of the caller's own loop. */
typedef struct {
    Pool pool;
    Problem problem;
    Settings settings;
    OperatorFacts facts;
    Outside outside;
    Search search;
} Dialogue;

struct qis_solver {
    Comm comm;
    Error error;
    Table data, prior;
    TermReader reader;
    double beta, slack, sites;
    Record options;
    qis_progress *progress;
    void *context;

    Record record; /* empty until a solve, and again after a change of the problem */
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
    **solver = (qis_solver){.data = {.name = "terms"}, .beta = 1, .slack = -1};
    return code_of(*solver, comm_open(&(*solver)->comm, &communicator, &(*solver)->error));
}

static void forget_run(qis_solver *solver)
{
    search_close(&solver->dialogue.search);
    pool_free(&solver->dialogue.pool);
    solver->dialogue = (Dialogue){0};
    record_free(&solver->record);
}

void qis_destroy(qis_solver *solver)
{
    if (!solver)
        return;
    forget_run(solver);
    record_free(&solver->options);
    table_free(&solver->data);
    table_free(&solver->prior);
    comm_close(&solver->comm);
    free(solver);
}

const char *qis_message(const qis_solver *solver)
{
    return solver ? solver->error.message : "there is no solver";
}

static bool add_row(qis_solver *solver, Table *table, const char *term, double number, double uncertainty)
{
    Error *error = &solver->error;
    if (!isfinite(number) || !isfinite(uncertainty) || uncertainty < 0)
        return REFUSE(error, "the numbers of '%.60s' must be finite, and its error not negative", term);
    TRY(RESERVE(&table->pool, table->errors, table->count + 1, error) &&
        table_add_term(table, term, table->count + 1, &solver->reader, error));
    table->numbers[table->count - 1] = number;
    table->errors[table->count - 1] = uncertainty;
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

static bool set_option(qis_solver *solver, const char *name, const char *text)
{
    Error *error = &solver->error, fixed;
    double *own = text_equal(name, "beta")    ? &solver->beta
                  : text_equal(name, "slack") ? &solver->slack
                  : text_equal(name, "sites") ? &solver->sites
                                              : NULL,
           value;
    if (own) {
        TRY(own == &solver->sites ? number_read_whole(text, name, 1, MAX_SITES, &value, error)
                                  : number_read(text, name, &value, error));
        TRY(value >= 0 || REFUSE(error, "%s must not be negative", name));
        *own = value;
    } else {
        TRY(settings_set(&solver->options, name, text, error));
    }
    if (own || !record_find(&solver->record, "problem/task") ||
        !settings_renew(&solver->record, &solver->options, &fixed))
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

static bool make_record(qis_solver *solver)
{
    Error *error = &solver->error;
    if (record_find(&solver->record, "problem/task"))
        return true;
    if (!solver->data.count)
        return REFUSE(error, "the problem has no terms; see qis_add_term");
    Table data = solver->data;
    if (vector_largest(data.errors, data.count) == 0)
        data.errors = NULL;
    const SpinInput input = {.task = TASK_INFER,
                             .divergence = &divergence_kl,
                             .beta = solver->beta,
                             .table = &data,
                             .prior = solver->prior.count ? &solver->prior : NULL,
                             .slack = solver->slack};
    const TableContext context = {.given_sites = (int)solver->sites, .named_sites = solver->reader.sites};
    for (const Entry *option = solver->options.first; option; option = option->next)
        record_put_text(&solver->record, option->name, option->data);
    if (spin_problem_store(&solver->record, &input, &context, error))
        return true;
    forget_run(solver);
    return false;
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
    Run run = {.comm = comm, .record = &solver->record, .control = {.context = solver, .proceed = proceed}};
    const bool success = comm_agree(comm, !comm_is_root(comm) || make_record(solver), error) &&
                         run_execute(&run, error) &&
                         comm_broadcast_record(comm, &solver->record, "", "checkpoint/", error);
    *status = success ? (qis_status)run_status(&solver->record) : QIS_RUNNING;
    return code_of(solver, success);
}

static bool open_dialogue(qis_solver *solver)
{
    Dialogue *dialogue = &solver->dialogue;
    Error *error = &solver->error;
    if (dialogue->search.progress)
        return settings_view(&dialogue->settings, &solver->record, &dialogue->problem, error);
    forget_run(solver);
    TRY(make_record(solver) && problem_view(&dialogue->problem, &solver->record, error) &&
        settings_view(&dialogue->settings, &solver->record, &dialogue->problem, error) &&
        outside_open(&dialogue->outside, &dialogue->problem, &dialogue->facts, &dialogue->pool, error));
    dialogue->search = (Search){.method = dialogue->settings.method,
                                .problem = &dialogue->problem,
                                .facts = &dialogue->facts,
                                .options = dialogue->settings.search};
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
        coefficients[j] = -(found == STATUS_RUNNING ? search->trial : search->lambda)[j] / solver->beta;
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
    vector_copy(dialogue->outside.values, values, dialogue->search.count);
    if (errors)
        vector_copy(dialogue->outside.noise, errors, dialogue->search.count);
    Averages averages;
    bool was_accepted;
    return code_of(solver, outside_averages(&dialogue->outside, errors, &averages, &solver->error) &&
                               search_tell(&dialogue->search, &averages, &was_accepted, &solver->error));
}

qis_code qis_get(qis_solver *solver, const char *name, double *numbers, size_t count)
{
    REQUIRE(solver, name && numbers);
    char path[64];
    snprintf(path, sizeof path, "%s%.40s",
             text_among(name, "residual|iterations|evaluations|entropy|log_z") ? "" : "result/", name);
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
