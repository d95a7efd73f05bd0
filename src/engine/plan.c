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

/* Returns ". Use REMEDY, or ENGINES", without the parts that are NULL or empty. */
static LongText advise(const char *remedy, const char *engines)
{
    LongText advice;
    message_format(advice.text, sizeof advice.text, "%s%s%s%s", remedy || *engines ? ". Use " : "",
                   remedy ? remedy : "", remedy && *engines ? ", or " : "", engines);
    return advice;
}

bool plan_check(const Plan *plan, int ranks, double memory, bool was_named, const char *engines, Error *error)
{
    if (plan->bytes > memory)
        return REFUSE(error,
                      "the problem is too large: the %s engine would need %s of memory on each of %d rank%s, "
                      "and a rank has %s%s",
                      plan->engine, format_bytes(plan->bytes).text, ranks, ranks == 1 ? "" : "s",
                      format_bytes(memory).text,
                      plan->bytes - plan->curvature_bytes > memory
                          ? advise(plan->remedy, engines).text
                          : ". Use --method lbfgs, which needs no curvature");
    if (!fits_solver_indices(plan))
        return REFUSE(error,
                      "the problem is too large: a rank's %s of memory overflow the 32-bit indices of %s%s",
                      format_bytes(plan->bytes).text, plan->solver->name, advise(plan->remedy, engines).text);
    if (!was_named && plan->seconds > MOST_AUTO_ENGINE_SECONDS)
        return REFUSE(error,
                      "the problem is too large for an exact trace: one evaluation would need about %s on %d "
                      "rank%s, with %s of memory each%s, or insist with --engine %s",
                      format_seconds(plan->seconds).text, ranks, ranks == 1 ? "" : "s",
                      format_bytes(plan->bytes).text, advise("more ranks", engines).text, plan->engine);
    return true;
}

bool plan_memory(const Comm *comm, double *memory, Error *error)
{
    double negated = -fmin(host_node_memory() / comm->node_size, host_process_memory());
    TRY(comm_max(comm, &negated, 1, error));
    *memory = -negated;
    return true;
}
