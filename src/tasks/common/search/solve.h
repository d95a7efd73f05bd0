/* The first stage of a fit: ask, evaluate, tell, until the search is over and has had enough samples. */
#ifndef QIS_TASKS_COMMON_SEARCH_SOLVE_H
#define QIS_TASKS_COMMON_SEARCH_SOLVE_H

#include "run/task.h"

typedef struct {
    int64_t samples; /* of a statistical trace */
    bool has_all_samples;
    int64_t polished_at; /* the number of evaluations after a device's last step, or when a start was held */
} SolveState;

/* The state of stages that search. It may be the first member of a larger state. */
typedef struct {
    Search *search;
    const Settings *settings;
    Record *record; /* for the trajectory */
    SolveState *state;
    Search own_search; /* which `search` points to */
} Solver;

/* Takes up the search in the record, or begins one with this method. Removes the results of an earlier job.
 */
bool solve_open(TaskRun *run, const Method *method, Error *error);

/* For Stages.progress and Stages.close. */
void solve_progress(const TaskRun *run, Report *report);
void solve_close(TaskRun *run);

/* Stages.open and Stages.run for a task that needs nothing but the search. */
bool solve_plain_open(TaskRun *run, Error *error);
bool solve_plain_run(TaskRun *run, Error *error);

bool solve(const Solver *solver, const Evaluator *evaluator, Status *status, Error *error);

/* At a device's noise floor, what is left of the residual hides in the flattest directions. One Newton
 * step removes it, and leaves just the noise that the error bars describe. The search must then restart. */
bool solve_needs_polish(const Solver *solver);
bool solve_polish(const Solver *solver, const double *hessian, Error *error);

void solve_explain(const Solver *solver, Notes *warnings);

#endif
