#include "engine/expansion/expansion.h"

#include "base/vector.h"
#include "engine/common/external_averages.h"
#include "engine/expansion/forward.h"
#include "engine/expansion/series/batch.h"
#include "engine/expansion/series/growth.h"
#include "engine/expansion/series/isomorphic.h"

/* The state of the engine. */
typedef struct {
    SeriesInput inputs[2]; /* this array and the next two are indexed by Direction: forward or inverse */
    Series series[2];
    size_t stored[2];          /* how many numbers of Series.weights have been copied to the record */
    WorkQueue queue;           /* hands out the clusters of a batch to the ranks */
    ExternalAverages external; /* on rank 0, holds the terms' expectation values that `evaluate` returns */
    double *observed;          /* the expectation value of each term that is predicted but not fitted */
} Expansion;

/* For each Direction, the entry of the record that holds the series' cluster weights. */
static const char *const checkpoint_names[] = {EXPANSION_STATE "forward", EXPANSION_STATE "inverse"};

/* The most terms in a fit where some term is tied, which means that it sums over many sites with one
 * coefficient. The Hessian is then dense, and takes one pass over all clusters for each term. */
enum { MOST_TIED_TERMS = 200 };

static bool accepts_problem(const Problem *problem, Error *error)
{
    if (!problem_is_of_spins(problem) || !problem_is_normalized(problem))
        return REFUSE(error, "it computes only normalised states exp(K) / Z of spins");
    if (problem_matches_averages(problem) && problem->count > MOST_TIED_TERMS &&
        !link_operators_are_local(problem))
        return REFUSE(error,
                      "beside a term that sums over many sites it fits at most %d terms, not %zu. Split the "
                      "sums, as --per-bond does",
                      MOST_TIED_TERMS, problem->count);
    return true;
}

static bool allocate_state(Engine *engine, Error *error)
{
    Expansion *self = engine->state = ALLOC(&engine->pool, Expansion, 1);
    TRY(pool_check(&engine->pool, error));
    self->observed = ALLOC(&engine->pool, double, engine->problem->observed.count);
    return !comm_is_root(engine->comm) ||
           external_open(&self->external, engine->problem, &engine->spectra, &engine->pool, error);
}

static bool open_engine(Engine *engine, Error *error)
{
    TRY(comm_agree(engine->comm, allocate_state(engine, error), error));
    Expansion *self = engine->state;
    return comm_agree(engine->comm, work_queue_open(&self->queue, engine->comm, &engine->pool, error), error);
}

bool expansion_input(Engine *engine, Direction direction, SeriesInput **input, Error *error)
{
    SeriesInput *own = *input = &((Expansion *)engine->state)->inputs[direction];
    if (!own->wanted_accuracy) {
        own->engine = engine;
        TRY(link_operators_open(&own->operators, engine->problem, direction == DIRECTION_INVERSE,
                                engine->options.expansion.order, error));
        own->wanted_accuracy = ALLOC(&own->operators.pool, double, own->operators.count);
        TRY(pool_check(&own->operators.pool, error));
    }
    vector_fill(own->wanted_accuracy, INFINITY, own->operators.count);
    return true;
}

static bool broadcast_series_input(Engine *engine, Direction direction, Error *error)
{
    const Comm *comm = engine->comm;
    SeriesInput *input = &((Expansion *)engine->state)->inputs[direction];
    return comm_agree(comm, comm_is_root(comm) || expansion_input(engine, direction, &input, error), error) &&
           comm_broadcast(comm, input->operators.data, input->operators.count * sizeof(OperatorBounds),
                          error) &&
           comm_broadcast(comm, input->wanted_accuracy, input->operators.count * sizeof(double), error);
}

/* Collective. Gives every rank the cluster weights of a checkpoint. `entry` holds them on rank 0, or is
 * NULL. */
static bool restore_weights(Series *series, const Entry *entry, Error *error)
{
    const Comm *comm = series->comm;
    size_t count = entry && entry->type == ENTRY_REAL && entry->shape.axes == 1 ? entry_count(entry) : 0;
    TRY(comm_broadcast(comm, &count, sizeof count, error) &&
        comm_agree(comm, RESERVE(&series->pool, series->weights, count + 1, error), error));
    if (entry)
        vector_copy(series->weights, entry->data, count);
    series->restored_count = count;
    return comm_broadcast(comm, series->weights, count * sizeof *series->weights, error);
}

bool expansion_begin(Engine *engine, const SeriesJob *job, const Record *record, Error *error)
{
    const Direction direction = job->direction;
    Expansion *self = engine->state;
    Series *series = &self->series[direction];
    self->stored[direction] = 0;
    TRY(broadcast_series_input(engine, direction, error));
    const bool is_started = series_reset(series, &self->inputs[direction], job, error) &&
                            isomorphic_open(series, error) && growth_start(series, error);
    return comm_agree(engine->comm, is_started, error) &&
           restore_weights(series, record ? record_find(record, checkpoint_names[direction]) : NULL, error);
}

bool expansion_step(Engine *engine, Direction direction, Error *error)
{
    Expansion *self = engine->state;
    Series *series = &self->series[direction];
    if (series->solved_count < series->queued_count)
        return batch_solve(series, &self->queue, error);
    TRY(growth_advance(series, error));
    engine->work = direction == DIRECTION_FORWARD && series->end ? series->work : 0;
    return true;
}

bool expansion_store(Engine *engine, Direction direction, Record *record, Error *error)
{
    Expansion *self = engine->state;
    const Series *series = &self->series[direction];
    const size_t count = series_weights_before(series, series->solved_count);
    size_t *stored = &self->stored[direction];
    if (count <= series->restored_count) {
        *stored = count;
        return true;
    }
    Entry *entry = *stored ? record_find(record, checkpoint_names[direction])
                           : record_add(record, checkpoint_names[direction], ENTRY_REAL, VECTOR(0), 0);
    TRY(record_check(record, error) && record_resize(record, entry, count, error));
    vector_copy((double *)entry->data + *stored, series->weights + *stored, count - *stored);
    *stored = count;
    return true;
}

const Series *expansion_series(const Engine *engine, Direction direction)
{
    return &((const Expansion *)engine->state)->series[direction];
}

/* Fills `averages` from the partial sums of the forward series. Their truncation error may put an average
 * outside the spectrum of its term. */
static void read_averages(const Engine *engine, const double *lambda, Averages *averages)
{
    const Expansion *self = engine->state;
    const Series *series = &self->series[DIRECTION_FORWARD];
    const Problem *problem = engine->problem;
    forward_read(series, &problem->terms, self->external.values, NULL);
    forward_read(series, &problem->observed, self->observed, NULL);
    *averages = external_bare_averages(&self->external);
    averages->observed = self->observed;
    averages->accuracy =
        fmin(1e-15 * (double)series->solved_count / problem_extensive_divisor(problem), 1e-11);
    forward_read_sums(series, lambda, averages);
}

/* Computes the thermal averages at the coefficients `lambda`, by solving again all clusters that the forward
 * series has chosen. */
static bool evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                     Error *error)
{
    (void)request;
    Expansion *self = engine->state;
    Series *series = &self->series[DIRECTION_FORWARD];
    if (!series->end)
        return FAIL(error, "the expansion has no clusters yet");
    forward_set_coefficients(&self->inputs[DIRECTION_FORWARD].operators, lambda);
    TRY(comm_agree(engine->comm, batch_rewind(series, error), error));
    while (series->solved_count < series->queued_count) {
        const double fraction =
            engine->work > 1 ? (double)series->solved_count / (double)series->queued_count : 0;
        TRY(comm_agree(engine->comm, monitor_proceeds(engine->monitor, fraction) || INTERRUPTED(error),
                       error) &&
            batch_solve(series, &self->queue, error));
    }
    if (comm_is_root(engine->comm))
        read_averages(engine, lambda, averages);
    return true;
}

/* Answers REQUEST_SERIES: starts a new forward series, or advances a running series by one step. */
static bool answer_series(Engine *engine, EngineCall *call, Error *error)
{
    SeriesRequest request = *(const SeriesRequest *)call->arguments;
    const Series *series = expansion_series(engine, request.job.direction);
    if (request.starts_new_series) {
        request.job.solve = forward_job(0).solve;
        return expansion_begin(engine, &request.job, call->record, error);
    }
    /* Clusters restored from a checkpoint do not count as evaluations. A run stops for its deadline only
     * after an evaluation, so a resumed run always gets beyond the restored clusters. */
    const double before = series->own_evaluations;
    TRY(expansion_step(engine, request.job.direction, error));
    call->evaluations = (size_t)(series->own_evaluations - before);
    return true;
}

static void close_engine(Engine *engine)
{
    Expansion *self = engine->state;
    for (size_t i = 0; i < COUNT_OF(self->series); i++) {
        series_free(&self->series[i]);
        link_operators_free(&self->inputs[i].operators);
    }
    work_queue_close(&self->queue);
}

const EngineType engine_expansion = {.name = "expansion",
                                     .is_expansion = true,
                                     .takes = accepts_problem,
                                     .open = open_engine,
                                     .evaluate = evaluate,
                                     .answers = {[REQUEST_SERIES] = answer_series},
                                     .close = close_engine};
