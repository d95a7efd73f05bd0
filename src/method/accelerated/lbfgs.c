/* The method `lbfgs`: limited-memory BFGS with a backtracking line search. It needs the averages but no
 * Hessian. */
#include "method/accelerated/secants.h"
#include "method/line_search.h"

typedef struct {
    LineSearch line;
    Secants secants;
} Lbfgs;

static bool open_lbfgs(Search *search, Record *record, Error *error)
{
    Lbfgs *self = search->state = ALLOC(&search->pool, Lbfgs, 1);
    TRY(pool_check(&search->pool, error));
    line_search_open(&self->line, search, record);
    secants_open_long(&self->secants, search, record);
    return true;
}

static TrialDecision check_trial(Search *search, const Averages *at_trial)
{
    const Lbfgs *self = search->state;
    const TrialDecision decision = line_search_check_armijo(&self->line, search, at_trial);
    if (decision == TRIAL_ACCEPT)
        secants_add_pair(&self->secants, search, at_trial);
    return decision;
}

static bool propose(Search *search, const Averages *averages, Error *error)
{
    (void)averages, (void)error;
    const Lbfgs *self = search->state;
    secants_direction(&self->secants, search, self->line.direction);
    line_search_start(&self->line, search);
    return true;
}

const Method method_lbfgs = {.name = "lbfgs",
                             .default_iterations = 10000,
                             .open = open_lbfgs,
                             .check_trial = check_trial,
                             .propose = propose};
