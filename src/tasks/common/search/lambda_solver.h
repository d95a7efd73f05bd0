/* Drives the search for lambda, for `qis infer`, `qis project` and `qis boost`. For a Hamiltonian, lambda_j =
 * -beta * the coefficient of term j. The minimisation method proposes a lambda, the engine computes the
 * averages of the terms there, and the method uses them for its next proposal, until the search has ended. An
 * engine that samples begins with a few "pilot" samples, and the search is repeated with as many as the data
 * needs. A "device" is the external program of --device, which measures the averages with noise. */
#ifndef QIS_TASKS_COMMON_SEARCH_LAMBDA_SOLVER_H
#define QIS_TASKS_COMMON_SEARCH_LAMBDA_SOLVER_H

#include "run/task.h"

/* What the checkpoint keeps of a LambdaSolver, besides the state of the Search itself. */
typedef struct {
    int64_t samples; /* the number of samples per evaluation; 0 for an exact engine */
    /* Whether `samples` has been raised from the pilot's number to the final one. */
    bool has_all_samples;
    /* The number of the evaluation after which the search ends, or 0 if none is set. With a device, it is the
     * evaluation after the final Newton step. With an engine that samples, it is the evaluation that found
     * the first guess to fit the data already. */
    int64_t final_evaluation;
} LambdaSolverState;

/* A search for lambda, with the engine that evaluates it. TaskRun.state points to this struct, or to a larger
 * one that begins with it. */
typedef struct {
    Search *search;
    const Settings *settings;
    Record *record;
    const Evaluator *evaluator;
    LambdaSolverState *state; /* points into the checkpoint in `record` */
    Search own_search;        /* `search` points here, so that a const solver can still advance it */
} LambdaSolver;

/* Resumes the search in the record, or begins one with this method. Removes the results of an earlier job. */
bool lambda_solver_open(TaskRun *run, const Method *method, Error *error);

/* These serve as Stages.progress and Stages.close: they fill in the progress line, and free the search. */
void lambda_solver_progress(const TaskRun *run, RunProgress *report);
void lambda_solver_close(TaskRun *run);

/* Stages.open and Stages.run for a task that needs nothing but the search. */
bool search_only_open(TaskRun *run, Error *error);
bool search_only_run(TaskRun *run, Error *error);

/* Adds the search's current point to the history of the iterations (common/trajectory.h). */
bool lambda_solver_log_iterate(const LambdaSolver *solver, Error *error);

/* Runs the search to its end, and gives the reason why it ended. */
bool lambda_solve(const LambdaSolver *solver, Status *status, Error *error);

/* When a device's noise has stopped the search, lambda may still be off along the directions of least
 * curvature. One Newton step with the measured Hessian removes that, and leaves only the noise that the error
 * bars describe. lambda_solver_needs_final_step says whether that step is due. lambda_solver_set_final_step
 * makes the end of the step the next lambda to evaluate; the caller must then restart the search. */
bool lambda_solver_needs_final_step(const LambdaSolver *solver);
bool lambda_solver_set_final_step(const LambdaSolver *solver, const double *hessian, Error *error);

/* Warns if the final Newton step has left a residual far above the device's noise. */
void lambda_solver_warn(const LambdaSolver *solver, Notes *warnings);

/* Stores the counts and the residual as attributes, and lambda, the coefficients and the fitted values under
 * result/. If no state has the data's values, also stores the proof: a "witness", a sum of terms whose
 * measured value no state can have. */
void store_search_results(Record *record, const Search *search, Status status);

#endif
