/* The first stage of a fit: ask, evaluate, tell, until the search is over and has had enough samples. */
#ifndef QIS_TASKS_COMMON_SEARCH_SOLVE_H
#define QIS_TASKS_COMMON_SEARCH_SOLVE_H

#include "engine/evaluator.h"
#include "method/stopping.h"
#include "options/settings.h"

typedef struct {
    int64_t samples; /* of a statistical trace */
    bool has_all_samples;
    int64_t polished_at; /* the number of evaluations after a device's last step, or when a start was held */
} SolveState;

typedef struct {
    Search *search;
    const Settings *settings;
    Record *record; /* for the trajectory */
    SolveState *state;
} Solver;

bool solve_open(Solver *solver, Search *search, const Settings *settings, Record *record, Error *error);
bool solve(const Solver *solver, const Evaluator *evaluator, Status *status, Error *error);

/* At a device's noise floor, what is left of the residual hides in the flattest directions. One Newton
 * step removes it, and leaves just the noise that the error bars describe. The search must then restart. */
bool solve_needs_polish(const Solver *solver);
bool solve_polish(const Solver *solver, const double *hessian, Error *error);

void solve_explain(const Solver *solver, Notes *warnings);

#endif
