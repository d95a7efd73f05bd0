#include "engine/algorithms/thermal/driver.h"

#include "base/vector.h"
#include "engine/algorithms/thermal/thermal_averages.h"
#include "engine/common/operator_spectra.h"

typedef struct {
    const SpinRepresentation *representation;
    const TraceMethod *method;
    void *system;
    Pool results; /* of the last evaluation */
} ThermalDriver;

static bool open_driver(Engine *engine, ThermalDriver driver, Error *error)
{
    const Problem *problem = engine->problem;
    const Demand demand = {.problem = problem,
                           .options = &engine->options,
                           .ranks = engine->comm->size,
                           .samples = 1,
                           .memory = engine->memory};
    TermList absolutes = {0};
    driver.system = pool_alloc(&engine->pool, 1, driver.representation->system_bytes);
    engine->state = driver.system ? pool_copy(&engine->pool, &driver, 1, sizeof driver) : NULL;
    return pool_check(&engine->pool, error) &&
           spectra_of_terms(&engine->spectra, &engine->pool, problem, error) &&
           (!engine->options.needs_parts ||
            spectra_of_parts(&engine->spectra, &engine->pool, &problem->terms, &absolutes, error)) &&
           driver.representation->open(driver.system, engine, &demand, driver.method, &absolutes, error);
}

bool thermal_open(Engine *engine, const SpinRepresentation *representation, const TraceMethod *method,
                  Error *error)
{
    const ThermalDriver driver = {.representation = representation, .method = method};
    return comm_agree(engine->comm, open_driver(engine, driver, error), error);
}

void thermal_close(Engine *engine)
{
    ThermalDriver *self = engine->state;
    self->representation->close(self->system);
    pool_free(&self->results);
}

static bool take_sums(const Trace *trace, const TraceMethod *method, Pool *pool, ThermalSums *sums,
                      Error *error)
{
    const size_t samples_size = trace->sampled ? trace->plan->samples * (trace->sampled->count + 1) : 0;
    TRY(comm_agree(
        trace->comm,
        thermal_sums_open(sums, pool, trace->measured_count, trace->hessian_size, samples_size, error),
        error));
    sums->keeps_top_only = trace->problem->is_at_ground;
    if (trace->uniform_states > 0) {
        sums->shift = 0;
        sums->operators[0] = trace->uniform_states;
        return true;
    }
    return method->add_sums(trace, sums, error) && thermal_sums_reduce(sums, trace->comm, error);
}

bool thermal_sum_series(const Trace *trace, const TraceMethod *method, Pool *pool, ThermalSums *sums,
                        bool *is_accurate, Error *error)
{
    Trace attempt = *trace;
    *is_accurate = false;
    for (int round = 0; round < 2 && !*is_accurate; round++) {
        attempt.uses_rigorous_bounds = round > 0;
        TRY(take_sums(&attempt, method, pool, sums, error));
        *is_accurate = thermal_sums_are_valid(sums) &&
                       thermal_averages_accuracy(sums) <=
                           4 * fmax(trace->request.accuracy, 1e-11) + 4 * sums->rounding_error;
        if (!*is_accurate)
            pool_drop(pool, sums->all);
    }
    return true;
}

static bool adopt_plan(Engine *engine, Trace *trace, const Plan *plan, Error *error)
{
    const ThermalDriver *self = engine->state;
    engine->name = plan->engine;
    engine->solver = plan->solver;
    trace->plan = plan;
    trace->sampled = !plan->samples ? NULL : trace->observed ? trace->observed : trace->terms;
    return comm_agree(engine->comm, self->representation->choose_sums(trace, error), error);
}

static bool read_averages(const Trace *trace, ThermalSums *sums, Pool *pool, Averages *averages, Error *error)
{
    return comm_agree(trace->comm,
                      !comm_is_root(trace->comm) || thermal_averages_read(trace, sums, pool, averages, error),
                      error);
}

static bool average_densely(Engine *engine, Trace trace, const TraceMethod *method, Averages *averages,
                            Error *error)
{
    ThermalDriver *self = engine->state;
    const Plan plan = method->plan(self->system);
    ThermalSums sums;
    return adopt_plan(engine, &trace, &plan, error) &&
           take_sums(&trace, method, &self->results, &sums, error) &&
           read_averages(&trace, &sums, &self->results, averages, error);
}

static bool average_by_series(Engine *engine, Trace trace, Averages *averages, Error *error)
{
    ThermalDriver *self = engine->state;
    const SpinRepresentation *representation = self->representation;
    const TraceMethod *fallback = self->method->fallback;
    const Plan plan = self->method->plan(self->system),
               dense = fallback ? fallback->plan(self->system) : plan;
    const bool can_fall_back = fallback && plan_fits(&dense, engine->memory);
    ThermalSums sums;
    bool is_accurate = false;
    trace.plan = &plan;
    if (!can_fall_back || !representation->prefers_dense(&trace, &dense))
        TRY(adopt_plan(engine, &trace, &plan, error) &&
            thermal_sum_series(&trace, self->method, &self->results, &sums, &is_accurate, error));
    if (is_accurate)
        return read_averages(&trace, &sums, &self->results, averages, error) &&
               (!representation->add_curvature ||
                representation->add_curvature(&trace, &self->results, averages, error));
    return can_fall_back
               ? average_densely(engine, trace, fallback, averages, error)
               : FAIL(error, "the Chebyshev series cannot reach the accuracy needed at this temperature, and "
                             "dense matrices do not fit");
}

/* Gives no Hessian if its vectors do not fit into the memory. */
static bool sample_hessian(Engine *engine, Trace trace, Averages *averages, Error *error)
{
    ThermalDriver *self = engine->state;
    const KuboJob job = kubo_job(trace.problem, trace.request, trace.seed);
    Plan plan = self->representation->plan_kubo(&trace, &job);
    plan.seconds = plan.work / engine->comm->size;
    trace.plan = &plan;
    *averages = (Averages){0};
    AT_SCOPE_END(sector_close) Sector sector = {0};
    return plan.bytes > engine->memory ||
           (comm_agree(engine->comm, self->representation->open_kubo_sector(&trace, &job, &sector, error),
                       error) &&
            kubo_measure(&trace, &sector, job, &self->results, averages, error));
}

bool thermal_evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                      Error *error)
{
    ThermalDriver *self = engine->state;
    Trace trace = {.problem = engine->problem,
                   .comm = engine->comm,
                   .monitor = engine->monitor,
                   .kernel = engine->options.kernel,
                   .seed = engine->options.seed,
                   .request = request,
                   .system = self->system};
    self->representation->set_exponent(&trace, lambda);
    if (!(trace.norm + fabs(trace.identity_weight) < 1e150))
        return FAIL(error, "beta H is too large for floating point");
    pool_free(&self->results);
    return request.wants & WANT_SAMPLED_HESSIAN ? sample_hessian(engine, trace, averages, error)
           : self->method->is_series            ? average_by_series(engine, trace, averages, error)
                                     : average_densely(engine, trace, self->method, averages, error);
}
