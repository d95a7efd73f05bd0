#include "engine/plan.h"

#include <math.h>

#include "base/host.h"
#include "base/text.h"

/* An evaluation may take longer than this only if the user has named the engine with --engine. */
static const double MOST_AUTO_ENGINE_SECONDS = 7200;

/* Whether a rank's part of the largest matrix is small enough for the eigensolver's 32-bit indices. */
static bool fits_solver_indices(const Plan *plan)
{
    const int ranks = plan->grid.rows * plan->grid.columns;
    return !plan->solver ||
           eigensolver_can_index(plan->solver, plan->order * plan->order / ranks, !plan->is_real);
}

bool plan_fits(const Plan *plan, double memory)
{
    return plan->bytes <= memory && fits_solver_indices(plan);
}

bool plan_check(const Plan *plan, int ranks, double memory, bool was_named, Error *error)
{
    if (plan->bytes > memory)
        return REFUSE(error,
                      "the problem is too large: the %s engine would need %s of memory on each of %d rank%s, "
                      "and a rank has %s. %s",
                      plan->engine, format_bytes(plan->bytes).text, ranks, ranks == 1 ? "" : "s",
                      format_bytes(memory).text,
                      plan->bytes - plan->curvature_bytes > memory
                          ? plan->remedy
                          : "Use --method lbfgs, which needs no curvature");
    if (!fits_solver_indices(plan))
        return REFUSE(error,
                      "the problem is too large: a rank's %s of memory overflow the 32-bit indices of %s. %s",
                      format_bytes(plan->bytes).text, plan->solver->name, plan->remedy);
    if (!was_named && plan->seconds > MOST_AUTO_ENGINE_SECONDS)
        return REFUSE(error,
                      "the problem is too large for an exact trace: one evaluation would need about %s on %d "
                      "rank%s, with %s of memory each. %s, use more ranks, or insist with --engine %s",
                      format_seconds(plan->seconds).text, ranks, ranks == 1 ? "" : "s",
                      format_bytes(plan->bytes).text, plan->remedy, plan->engine);
    return true;
}

bool plan_memory(const Comm *comm, double *memory, Error *error)
{
    double negated = -fmin(host_node_memory() / comm->node_size, host_process_memory());
    TRY(comm_max(comm, &negated, 1, error));
    *memory = -negated;
    return true;
}
