/* Drives the search for lambda, for qis infer, project and boost. The method proposes a lambda, the engine
 * computes the averages there, and the method is told them, until the search has ended. An engine that
 * samples begins with few samples, and the search is repeated with as many as the data needs. */
#ifndef QIS_TASKS_COMMON_SEARCH_LAMBDA_SOLVER_H
#define QIS_TASKS_COMMON_SEARCH_LAMBDA_SOLVER_H

#include "run/task.h"

typedef struct {
    int64_t samples; /* per evaluation; 0 for an exact engine */
    /* Whether `samples` has been raised from the pilot's number to the final one. */
    bool has_all_samples;
    /* The search ends after this evaluation: the one after a device's final Newton step, or the one that
     * confirmed the starting point. */
    int64_t final_evaluation;
} LambdaSolverState;

/* The TaskRun.state of a task that searches, or the first member of a larger state. */
typedef struct {
    Search *search;
    const Settings *settings;
    Record *record;
    const Evaluator *evaluator;
    LambdaSolverState *state;
    Search own_search; /* `search` points here, so that a const solver can still advance it */
} LambdaSolver;

/* Resumes the search in the record, or begins one with this method. Removes the results of an earlier job. */
bool lambda_solver_open(TaskRun *run, const Method *method, Error *error);

/* For Stages.progress and Stages.close. */
void lambda_solver_progress(const TaskRun *run, RunProgress *report);
void lambda_solver_close(TaskRun *run);

/* Stages.open and Stages.run for a task that needs nothing but the search. */
bool search_only_open(TaskRun *run, Error *error);
bool search_only_run(TaskRun *run, Error *error);

/* Adds a row for the search's current iterate to the trajectory. */
bool lambda_solver_log_iterate(const LambdaSolver *solver, Error *error);

/* Runs the search to its end, and gives the reason why it ended. */
bool lambda_solve(const LambdaSolver *solver, Status *status, Error *error);

/* When a device's noise has stopped the search, lambda may still be off along the directions of least
 * curvature. One Newton step with the measured Hessian removes that, and leaves only the noise that the
 * error bars describe. The second function sets up that step; the caller must then restart the search. */
bool lambda_solver_needs_final_step(const LambdaSolver *solver);
bool lambda_solver_set_final_step(const LambdaSolver *solver, const double *hessian, Error *error);

/* Warns if the final Newton step has left a residual far above the device's noise. */
void lambda_solver_warn(const LambdaSolver *solver, Notes *warnings);

/* Stores the counts and the residual as attributes, and lambda, the coefficients and the fitted values
 * under result/. If no state has the data's values, it also stores the witness that proves it. */
void store_search_results(Record *record, const Search *search, Status status);

#endif
