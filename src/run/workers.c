#include "run/workers.h"

typedef struct {
    enum { ORDER_EVALUATE, ORDER_CONCLUDE, ORDER_LEAVE } kind;
    Request request;
} Order;

static bool share_lambda(const Engine *engine, const double *lambda, Error *error)
{
    return comm_broadcast(engine->comm, (void *)lambda, engine->problem->count * sizeof *lambda, error);
}

static bool give_order(const Engine *engine, Order order, const double *lambda, Error *error)
{
    return comm_broadcast(engine->comm, &order, sizeof order, error) && share_lambda(engine, lambda, error);
}

/* A signal may have reached one rank alone. */
static bool evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    return comm_agree(engine->comm, monitor_proceeds(engine->monitor, 0) || INTERRUPTED(error), error) &&
           engine->type->evaluate(engine, lambda, request, averages, error);
}

bool workers_evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    return give_order(engine, (Order){ORDER_EVALUATE, request}, lambda, error) &&
           evaluate(engine, lambda, request, averages, error);
}

bool workers_conclude(Engine *engine, const double *lambda, Record *record, Error *error)
{
    return !engine->type->conclude || (give_order(engine, (Order){.kind = ORDER_CONCLUDE}, lambda, error) &&
                                       engine->type->conclude(engine, lambda, record, error));
}

bool workers_dismiss(const Comm *comm, Error *error)
{
    Order order = {.kind = ORDER_LEAVE};
    return comm_broadcast(comm, &order, sizeof order, error);
}

bool workers_serve(Engine *engine, double *lambda, Error *error)
{
    for (;;) {
        Order order;
        Averages averages;
        TRY(comm_broadcast(engine->comm, &order, sizeof order, error));
        if (order.kind == ORDER_LEAVE)
            return true;
        TRY(share_lambda(engine, lambda, error));
        /* Rank 0 has any error too, and decides. */
        if (order.kind == ORDER_CONCLUDE)
            engine->type->conclude(engine, lambda, NULL, error);
        else
            evaluate(engine, lambda, order.request, &averages, error);
    }
}
