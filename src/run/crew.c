#include "run/crew.h"

#include "base/host.h"
#include "base/vector.h"
#include "run/checkpoint.h"

typedef struct {
    enum { ORDER_EVALUATE, ORDER_CONCLUDE, ORDER_LEAVE } kind;
    Request request;
} Order;

static bool share_order(Run *run, Order *order, Error *error)
{
    return comm_broadcast(run->comm, order, sizeof *order, error) &&
           (order->kind == ORDER_LEAVE ||
            comm_broadcast(run->comm, run->shared_lambda, run->problem.count * sizeof(double), error));
}

/* A signal may have reached one rank alone. */
static bool obey(Run *run, const Order *order, Averages *averages, Error *error)
{
    Engine *engine = &run->engine;
    if (order->kind == ORDER_CONCLUDE)
        return engine->type->conclude(engine, run->shared_lambda, run->record, error);
    return comm_agree(run->comm, monitor_proceeds(&run->monitor, 0) || INTERRUPTED(error), error) &&
           engine->type->evaluate(engine, run->shared_lambda, order->request, averages, error);
}

/* The first evaluation is always tried, so that a chain of short jobs gets on. It may have been the
 * trivial one at lambda = 0, so the cost model speaks for the second. */
static bool would_be_late(const Run *run)
{
    const double expected = fmax(1.3 * run->longest_evaluation,
                                 run->evaluations_here == 1 ? run->engine.work / run->comm->size : 0);
    return run->control.deadline > 0 && run->evaluations_here > 0 &&
           host_seconds() + expected + 2 * run->saving_seconds > run->control.deadline;
}

bool crew_prepare(Run *run, Error *error)
{
    checkpoint_if_due(run);
    return !would_be_late(run) || INTERRUPTED(error);
}

bool crew_evaluate(Run *run, const double *lambda, Request request, Averages *averages, Error *error)
{
    const Control *control = &run->control;
    TRY(crew_prepare(run, error));
    Order order = {ORDER_EVALUATE, request};
    vector_copy(run->shared_lambda, lambda, run->problem.count);
    const double start = host_seconds();
    if (control->evaluating)
        control->evaluating(control->context, true);
    const bool success = share_order(run, &order, error) && obey(run, &order, averages, error);
    if (control->evaluating)
        control->evaluating(control->context, false);
    run->longest_evaluation = fmax(run->longest_evaluation, host_seconds() - start);
    run->evaluations_here++;
    run->all_evaluations += success;
    return success;
}

bool crew_conclude(Run *run, const double *lambda, Error *error)
{
    Order order = {.kind = ORDER_CONCLUDE};
    vector_copy(run->shared_lambda, lambda, run->problem.count);
    return !run->engine.type->conclude || (share_order(run, &order, error) && obey(run, &order, NULL, error));
}

bool crew_dismiss(Run *run, Error *error)
{
    return share_order(run, &(Order){.kind = ORDER_LEAVE}, error);
}

bool crew_serve(Run *run, Error *error)
{
    for (;;) {
        Order order;
        Averages averages;
        TRY(share_order(run, &order, error));
        if (order.kind == ORDER_LEAVE)
            return true;
        obey(run, &order, &averages, error); /* rank 0 has any error too, and decides */
    }
}
