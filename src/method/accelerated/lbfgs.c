/* The method `lbfgs`: limited-memory BFGS with a backtracking line search. It needs the averages but no
 * Hessian. */
#include "method/accelerated/secants.h"
#include "method/line_search.h"

static bool open_lbfgs(Search *search, Record *record, Error *error)
{
    Secants *secants = search->method_state = ALLOC(&search->pool, Secants, 1);
    TRY(pool_check(&search->pool, error) && line_search_open(search, record, error));
    secants_open(secants, search, record);
    secants_lengthen(secants, record);
    return true;
}

/* Applies Armijo's test to the trial point, and adds an accepted step to the history of L-BFGS. */
static TrialDecision check_trial(Search *search, const Averages *at_trial)
{
    const TrialDecision decision = line_search_check_armijo(search, at_trial);
    if (decision == TRIAL_ACCEPT)
        secants_add_pair(search->method_state, search, at_trial);
    return decision;
}

static bool propose_lbfgs_step(Search *search, const Averages *averages, Error *error)
{
    (void)averages, (void)error;
    secants_direction(search->method_state, search);
    line_search_start(search);
    return true;
}

const Method method_lbfgs = {.name = "lbfgs",
                             .default_iterations = 10000,
                             .open = open_lbfgs,
                             .check_trial = check_trial,
                             .propose = propose_lbfgs_step};
