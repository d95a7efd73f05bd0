#include "engine/algorithms/thermal/driver.h"

#include <math.h>

#include "engine/algorithms/thermal/thermal_averages.h"
#include "engine/common/operator_spectra.h"

typedef struct {
    void *system; /* the problem as its SpinRepresentation holds it: a PauliSystem or a BlockSystem */
    Pool results; /* holds the sums and averages of the last evaluation */
} ThermalDriver;

/* This rank's part of thermal_open: bounds the spectra of the terms, and sets up the spin system. */
static bool open_driver(Engine *engine, Error *error)
{
    const SpinRepresentation *representation = engine->type->method->representation;
    const Problem *problem = engine->problem;
    Pool *pool = &engine->pool;
    const ThermalDriver driver = {.system = pool_alloc(pool, 1, representation->system_bytes)};
    TermList absolutes = {0};
    engine->state = driver.system ? pool_copy(pool, &driver, 1, sizeof driver) : NULL;
    TRY(pool_check(pool, error) && spectra_of_terms(&engine->spectra, pool, problem, error));
    if (engine->options.needs_parts)
        TRY(spectra_of_parts(&engine->spectra, pool, &problem->terms, &absolutes, error));
    return representation->open(driver.system, engine, &absolutes, error);
}

bool thermal_open(Engine *engine, Error *error)
{
    return comm_agree(engine->comm, open_driver(engine, error), error);
}

void thermal_close(Engine *engine)
{
    ThermalDriver *self = engine->state;
    engine->type->method->representation->close(self->system);
    pool_free(&self->results);
}

/* Collective. Allocates trace->sums, fills them by `method`, and adds them up over the ranks. */
static bool take_sums(const Trace *trace, const TraceMethod *method, Error *error)
{
    ThermalSums *sums = trace->sums;
    const size_t samples_size = trace->sampled ? trace->plan->samples * (trace->sampled->count + 1) : 0;
    const bool is_open =
        thermal_sums_open(sums, trace->pool, trace->measured_count, trace->hessian_size, samples_size, error);
    TRY(comm_agree(trace->comm, is_open, error));
    sums->keeps_top_only = trace->problem->is_at_ground;
    if (trace->uniform_states > 0) {
        sums->shift = 0;
        sums->operators[0] = trace->uniform_states;
        return true;
    }
    return method->add_sums(trace, error) && thermal_sums_reduce(sums, trace->comm, error);
}

bool thermal_sum_series(const Trace *trace, const TraceMethod *method, bool *is_accurate, Error *error)
{
    const ThermalSums *sums = trace->sums;
    Trace attempt = *trace;
    *is_accurate = false;
    for (int round = 0; round < 2 && !*is_accurate; round++) {
        attempt.uses_rigorous_bounds = round > 0;
        TRY(take_sums(&attempt, method, error));
        const double allowed = 4 * fmax(trace->request.accuracy, 1e-11) + 4 * sums->rounding_error;
        *is_accurate = thermal_sums_are_valid(sums) && thermal_averages_accuracy(sums) <= allowed;
        if (!*is_accurate)
            pool_drop(trace->pool, sums->all);
    }
    return true;
}

/* Makes `plan` the trace's plan, notes its engine and eigensolver in `engine`, and chooses what is
 * measured. */
static bool adopt_plan(Engine *engine, Trace *trace, const Plan *plan, Error *error)
{
    engine->name = plan->engine;
    engine->solver = plan->solver;
    trace->plan = plan;
    trace->sampled = !plan->samples ? NULL : trace->observed ? trace->observed : trace->terms;
    return comm_agree(engine->comm, engine->type->method->representation->choose_sums(trace, error), error);
}

/* Computes the averages by a method of the engine dense, which is exact and needs no second attempt. */
static bool average_densely(Engine *engine, Trace trace, const TraceMethod *method, Averages *averages,
                            Error *error)
{
    const Plan plan = method->plan(trace.system);
    return adopt_plan(engine, &trace, &plan, error) && take_sums(&trace, method, error) &&
           thermal_averages_read(&trace, averages, error);
}

/* Computes the averages by a Chebyshev series. If the series would be too long or proves inaccurate, the
 * method's fallback diagonalises instead, provided that there is one and that it fits into the memory. */
static bool average_by_series(Engine *engine, Trace trace, Averages *averages, Error *error)
{
    const TraceMethod *method = engine->type->method, *fallback = method->fallback;
    const SpinRepresentation *representation = method->representation;
    const Plan plan = method->plan(trace.system), dense = fallback ? fallback->plan(trace.system) : plan;
    const bool can_fall_back = fallback && plan_fits(&dense, engine->memory);
    bool is_accurate = false;
    trace.plan = &plan;
    if (!can_fall_back || !representation->prefers_dense(&trace, &dense))
        TRY(adopt_plan(engine, &trace, &plan, error) &&
            thermal_sum_series(&trace, method, &is_accurate, error));
    if (is_accurate)
        return thermal_averages_read(&trace, averages, error) &&
               (!representation->add_curvature || representation->add_curvature(&trace, averages, error));
    return can_fall_back
               ? average_densely(engine, trace, fallback, averages, error)
               : FAIL(error, "the Chebyshev series cannot reach the accuracy needed at this temperature, and "
                             "dense matrices do not fit");
}

/* Estimates only the Hessian, from random vectors (kubo.h). If that would need too much memory, this returns
 * true and leaves `averages` empty. */
static bool sample_hessian(Engine *engine, Trace trace, Averages *averages, Error *error)
{
    const SpinRepresentation *representation = engine->type->method->representation;
    const KuboJob job = kubo_job(trace.problem, trace.request, trace.seed);
    Plan plan = representation->plan_kubo(&trace, &job);
    plan.seconds = plan.work / engine->comm->size;
    trace.plan = &plan;
    *averages = (Averages){0};
    AT_SCOPE_END(sector_close) Sector sector = {0};
    return plan.bytes > engine->memory ||
           (comm_agree(engine->comm, representation->open_kubo_sector(&trace, &sector, error), error) &&
            kubo_measure(&trace, &sector, job, averages, error));
}

bool thermal_evaluate(Engine *engine, const double *lambda, AveragesRequest request, Averages *averages,
                      Error *error)
{
    ThermalDriver *self = engine->state;
    const TraceMethod *method = engine->type->method;
    Trace trace = {.problem = engine->problem,
                   .comm = engine->comm,
                   .monitor = engine->monitor,
                   .kernel = engine->options.kernel,
                   .seed = engine->options.seed,
                   .request = request,
                   .system = self->system,
                   .sums = &(ThermalSums){0},
                   .pool = &self->results};
    method->representation->set_exponent(&trace, lambda);
    if (!(trace.norm + fabs(trace.identity_weight) < 1e150))
        return FAIL(error, "beta H is too large for floating point");
    pool_free(&self->results);
    return request.wants & WANT_SAMPLED_HESSIAN ? sample_hessian(engine, trace, averages, error)
           : method->is_series                  ? average_by_series(engine, trace, averages, error)
                                                : average_densely(engine, trace, method, averages, error);
}
