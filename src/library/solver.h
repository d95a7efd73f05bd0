/* The struct behind qis_solver, and helpers that the library's files share. None of this is exported. */
#ifndef QIS_LIBRARY_SOLVER_H
#define QIS_LIBRARY_SOLVER_H

#include <locale.h>
#include <pthread.h>

#include "engine/common/external_averages.h"
#include "options/settings.h"
#include "qis.h"
#include "run/command.h"
#include "run/control.h"
#include "tasks/common/inputs.h"

/* The state of a search that the caller drives with qis_ask and qis_tell. */
typedef struct {
    Pool pool;
    Problem problem;
    Settings settings;
    OperatorSpectra spectra;   /* the spectral range and the scale of each term */
    ExternalAverages external; /* the averages and errors that the caller passes to qis_tell */
    Search search;
} AskTellState;

struct qis_solver {
    Comm comm;
    Error error; /* the last failure, whose text qis_message returns */
    const Command *command;
    Options options;
    MemoryInputs memory_inputs; /* the inputs given by qis_put_text, qis_put_columns and qis_put_array */

    /* The next three members hold and parse the terms of qis_add_term and qis_add_prior. */
    Inputs inputs; /* the lattice, the spins and the sites with which terms are parsed */
    SingleTerms terms;
    TermReader reader;

    qis_progress *progress;     /* the callback of qis_set_progress, or NULL */
    void *context;              /* passed to `progress` */
    int most_threads;           /* the limit on BLAS threads from qis_manage_threads; 0 leaves BLAS alone */
    atomic_bool is_interrupted; /* set by qis_interrupt, and cleared when qis_solve returns */
    /* Guards `report`, `warnings_are_readable` and outcome.notes, which other threads may read. */
    pthread_mutex_t report_lock;
    RunProgress report;         /* the latest progress, for qis_describe_progress */
    bool warnings_are_readable; /* the input has been read, so the warnings change only under the lock */
    _Atomic double started;     /* when the latest qis_solve began, by host_seconds */

    Outcome outcome; /* the results; empty before a solve and after a change of the problem */
    Record table;    /* the outcome's table, by columns */
    /* The command needed no engine, like `qis show`. Any run in `outcome` was only loaded from a file. */
    bool ran_directly;
    bool has_exported; /* qis_export has replaced the command's own table */
    Storage storage;   /* the open run file, if there is one */
    AskTellState ask_tell;
};

/* QIS_OK, or the code for the kind of the solver's error. */
static inline qis_code return_code(const qis_solver *solver, bool success)
{
    return success ? QIS_OK : solver->error.kind == ERROR_INPUT ? QIS_BAD_INPUT : QIS_FAILURE;
}

/* Returns QIS_BAD_INPUT from the calling function if the solver is NULL or `given` is false. */
#define REQUIRE_ARGUMENTS(solver, given)                                                                   \
    do {                                                                                                   \
        if (!(solver))                                                                                     \
            return QIS_BAD_INPUT;                                                                          \
        if (!(given))                                                                                      \
            return return_code(solver, REFUSE(&(solver)->error, "%s was given a null pointer", __func__)); \
    } while (0)

/* The caller's locale may write numbers with a decimal comma. IN_C_LOCALE switches this thread to the "C"
 * locale until the end of the scope. */
typedef struct {
    locale_t c_locale, previous;
} LocaleSwap;

LocaleSwap locale_swap_in(void);
void locale_swap_out(const LocaleSwap *swap);
#define IN_C_LOCALE \
    __attribute__((unused)) AT_SCOPE_END(locale_swap_out) const LocaleSwap swap = locale_swap_in()

/* Frees the run and its results, and closes the run file. The options and the inputs stay. */
void solver_discard_run(qis_solver *solver);

/* Reads the problem, or its run file, into the outcome's record unless that has been done. On rank 0. */
bool solver_open_run(qis_solver *solver);

#endif
