#include "run/workers.h"

#include "engine/expansion/forward.h"
#include "tasks/infer/expansion/cluster_fit.h"
#include "tasks/infer/expansion/first_guess.h"

typedef struct {
    enum {
        ORDER_EVALUATE,
        ORDER_CONCLUDE,
        ORDER_BEGIN_SERIES,
        ORDER_STEP_SERIES,
        ORDER_PREPARE_CURVES,
        ORDER_EVALUATE_CURVES,
        ORDER_INQUIRE,
        ORDER_GUESS,
        ORDER_LEAVE
    } kind;
    Request request;
    Direction direction;
    SeriesJob job;
    CurveRequest curves;
    Inquiry inquiry;
    GuessRequest guess;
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
static bool all_proceed(const Engine *engine, Error *error)
{
    return comm_agree(engine->comm, monitor_proceeds(engine->monitor, 0) || INTERRUPTED(error), error);
}

static bool evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    return all_proceed(engine, error) && engine->type->evaluate(engine, lambda, request, averages, error);
}

static bool inquire(Engine *engine, const double *couplings, Inquiry inquiry, Findings *findings,
                    Error *error)
{
    return all_proceed(engine, error) && engine->type->inquire(engine, couplings, inquiry, findings, error);
}

bool workers_inquire(Engine *engine, const double *couplings, Inquiry inquiry, Findings *findings,
                     Error *error)
{
    return give_order(engine, (Order){.kind = ORDER_INQUIRE, .inquiry = inquiry}, couplings, error) &&
           inquire(engine, couplings, inquiry, findings, error);
}

bool workers_evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error)
{
    return give_order(engine, (Order){.kind = ORDER_EVALUATE, .request = request}, lambda, error) &&
           evaluate(engine, lambda, request, averages, error);
}

bool workers_guess(Engine *engine, GuessRequest request, Guess *guess, Error *error)
{
    Order order = {.kind = ORDER_GUESS, .guess = request};
    return comm_broadcast(engine->comm, &order, sizeof order, error) &&
           guess_by_clusters(engine, request, guess, error);
}

bool workers_conclude(Engine *engine, const double *lambda, Record *record, Error *error)
{
    return !engine->type->conclude || (give_order(engine, (Order){.kind = ORDER_CONCLUDE}, lambda, error) &&
                                       engine->type->conclude(engine, lambda, record, error));
}

static bool follow_series(Engine *engine, Order order, const Record *record, Error *error)
{
    /* A function's address holds for one process only. */
    order.job.solve = order.direction == DIRECTION_INVERSE ? cluster_fit : forward_job(0).solve;
    if (order.kind == ORDER_BEGIN_SERIES)
        return expansion_begin(engine, order.direction, &order.job, record, error);
    return all_proceed(engine, error) && expansion_step(engine, order.direction, error);
}

bool workers_begin_series(Engine *engine, Direction direction, const SeriesJob *job, const Record *record,
                          Error *error)
{
    Order order = {.kind = ORDER_BEGIN_SERIES, .direction = direction, .job = *job};
    return comm_broadcast(engine->comm, &order, sizeof order, error) &&
           follow_series(engine, order, record, error);
}

bool workers_step_series(Engine *engine, Direction direction, Error *error)
{
    Order order = {.kind = ORDER_STEP_SERIES, .direction = direction};
    return comm_broadcast(engine->comm, &order, sizeof order, error) &&
           follow_series(engine, order, NULL, error);
}

/* `rows` is NULL away from rank 0. */
static bool follow_curves(Engine *engine, Order order, const double *rows, CurveAnswer *answer, Error *error)
{
    SCOPED_POOL(scratch);
    if (order.kind == ORDER_PREPARE_CURVES)
        return curves_prepare(engine, order.curves, error);
    const size_t count = order.curves.sets * engine->problem->count;
    double *own = rows ? pool_copy(&scratch, rows, count, sizeof *rows) : TAKE(&scratch, double, count);
    return comm_agree(engine->comm,
                      pool_check(&scratch, error) &&
                          (monitor_proceeds(engine->monitor, 0) || INTERRUPTED(error)),
                      error) &&
           comm_broadcast(engine->comm, own, count * sizeof *own, error) &&
           curves_evaluate(engine, own, answer, error);
}

bool workers_prepare_curves(Engine *engine, CurveRequest request, Error *error)
{
    Order order = {.kind = ORDER_PREPARE_CURVES, .curves = request};
    return comm_broadcast(engine->comm, &order, sizeof order, error) &&
           follow_curves(engine, order, NULL, NULL, error);
}

bool workers_evaluate_curves(Engine *engine, const double *rows, CurveRequest request, CurveAnswer *answer,
                             Error *error)
{
    Order order = {.kind = ORDER_EVALUATE_CURVES, .curves = request};
    return comm_broadcast(engine->comm, &order, sizeof order, error) &&
           follow_curves(engine, order, rows, answer, error);
}

bool workers_dismiss(const Comm *comm, Error *error)
{
    Order order = {.kind = ORDER_LEAVE};
    return comm_broadcast(comm, &order, sizeof order, error);
}

/* Rank 0 has any error too, and decides. */
static void obey(Engine *engine, Order order, const double *lambda, Error *error)
{
    switch (order.kind) {
    case ORDER_BEGIN_SERIES:
    case ORDER_STEP_SERIES:
        follow_series(engine, order, NULL, error);
        break;
    case ORDER_PREPARE_CURVES:
    case ORDER_EVALUATE_CURVES:
        follow_curves(engine, order, NULL, NULL, error);
        break;
    case ORDER_GUESS:
        guess_by_clusters(engine, order.guess, &(Guess){0}, error);
        break;
    case ORDER_INQUIRE:
        inquire(engine, lambda, order.inquiry, &(Findings){0}, error);
        break;
    case ORDER_CONCLUDE:
        engine->type->conclude(engine, lambda, NULL, error);
        break;
    default:
        evaluate(engine, lambda, order.request, &(Averages){0}, error);
    }
}

bool workers_serve(Engine *engine, double *lambda, const Control *control, Error *error)
{
    for (;;) {
        Order order;
        TRY(comm_broadcast(engine->comm, &order, sizeof order, error));
        if (order.kind == ORDER_LEAVE)
            return true;
        const bool has_lambda =
            order.kind == ORDER_EVALUATE || order.kind == ORDER_INQUIRE || order.kind == ORDER_CONCLUDE;
        const bool is_evaluation = order.kind != ORDER_CONCLUDE && order.kind != ORDER_BEGIN_SERIES;
        TRY(!has_lambda || share_lambda(engine, lambda, error));
        if (is_evaluation)
            control_tell_evaluating(control, true);
        obey(engine, order, lambda, error);
        if (is_evaluation)
            control_tell_evaluating(control, false);
    }
}
