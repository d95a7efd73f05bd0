/* What the files of the library share. None of it is exported. */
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
    const Command *command;
    Options options;
    Shelf shelf;

    /* Of qis_add_term and qis_add_prior */
    Inputs inputs; /* in which the terms are read */
    SingleTerms terms;
    TermReader reader;

    qis_progress *progress;
    void *context;
    int most_threads;
    atomic_bool is_interrupted;
    pthread_mutex_t report_lock; /* for these two, which other threads may read */
    Report report;
    bool has_settled_notes; /* which change only under the lock */
    _Atomic double started;

    Outcome outcome;   /* empty until a solve, and again after a change of the problem */
    Record table;      /* the outcome's, by columns */
    bool has_acted;    /* so that a run file in the outcome has not been run here */
    bool has_exported; /* so that the table is not the command's own */
    Storage storage;
    Dialogue dialogue;
};

static inline qis_code solver_code(const qis_solver *solver, bool success)
{
    return success ? QIS_OK : solver->error.kind == ERROR_INPUT ? QIS_BAD_INPUT : QIS_FAILURE;
}

/* Every call begins with it. */
#define REQUIRE(solver, given)                                                                             \
    do {                                                                                                   \
        if (!(solver))                                                                                     \
            return QIS_BAD_INPUT;                                                                          \
        if (!(given))                                                                                      \
            return solver_code(solver, REFUSE(&(solver)->error, "%s was given a null pointer", __func__)); \
    } while (0)

/* The caller's locale may write numbers with a comma. This changes the thread's, until the end of the scope.
 */
typedef struct {
    locale_t plain, callers;
} LocaleSwap;

LocaleSwap locale_swap_in(void);
void locale_swap_out(const LocaleSwap *swap);
#define IN_PLAIN_LOCALE \
    __attribute__((unused)) AT_SCOPE_END(locale_swap_out) const LocaleSwap swap = locale_swap_in()

void solver_forget_run(qis_solver *solver);

/* The record of the problem, unless it is there. On rank 0. */
bool solver_open_run(qis_solver *solver);

#endif
