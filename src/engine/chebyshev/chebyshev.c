/* The exact trace with no matrix: tr(W exp K) is the sum over basis states of <v|W|v>, v = exp(K/2)|i>. */
#include "base/vector.h"
#include "engine/dense/dense.h"
#include "engine/sparse/cost.h"
#include "engine/sparse/propagator.h"
#include "engine/spins/spins.h"

typedef struct {
    const Trace *trace;
    ThermalSums *sums;
    Comm alone;
    Propagator propagator;
    Stencil probe;
    double *measured, *sector_sums;
    size_t sector, columns_done;
    double second_moment;
} Chebyshev;

static void leave_sector(Chebyshev *self)
{
    if (!self->columns_done)
        return;
    const Trace *trace = self->trace;
    const Propagator *propagator = &self->propagator;
    const double top = propagator->spectrum.top;
    double *word_sums = self->sector_sums;
    vector_fill(word_sums, 0, trace->word_count);
    stencil_collect(&self->probe, self->measured, self->sector, 1, word_sums);
    const double first_moment =
        vector_dot(trace->weights, word_sums, trace->algebra->active) - top * word_sums[0];

    ThermalSums *sums = self->sums;
    const double factor = sums_reach(sums, top);
    sums_add_moments(sums, top, word_sums[0], first_moment, self->second_moment);
    vector_add(sums->words, factor, word_sums, trace->word_count);
    sums->moments[SQUARED_DEFECT] +=
        factor * (double)self->columns_done * propagator->defect * propagator->defect;
    sums->rounding_error = fmax(sums->rounding_error, propagator->rounding_error);
    self->columns_done = 0;
    self->second_moment = 0;
}

/* A unit is the columns of one block of one sector. */
static bool trace_block(void *context, size_t unit, Error *error)
{
    Chebyshev *self = context;
    Propagator *propagator = &self->propagator;
    const int shift = !self->trace->algebra->is_real, block_bits = self->trace->plan->qubits - BLOCK_BITS;
    const size_t sector = unit >> block_bits, block = unit - (sector << block_bits);
    if (!self->columns_done || sector != self->sector) {
        leave_sector(self);
        self->sector = sector;
        TRY(propagator_enter(propagator, sector, error));
    }
    for (size_t first = 0; first < BLOCK_ROWS && !self->sums->escaped_bounds; first += propagator->lanes) {
        propagator_clear_start(propagator);
        for (size_t lane = 0; lane < propagator->lanes; lane++)
            propagator_set_start(propagator, (block * BLOCK_ROWS + first + lane) << shift, lane, 1);
        self->sums->escaped_bounds = !propagator_run(propagator, block << shift, (double)propagator->lanes);
        propagator->loops->measure(&self->probe, propagator->result, self->measured);
        if (self->trace->request.wants & WANT_VARIANCE)
            self->second_moment += propagator_second_moment(propagator);
    }
    self->columns_done += BLOCK_ROWS;
    return true;
}

static bool open_chebyshev(Chebyshev *self, Error *error)
{
    const Trace *trace = self->trace;
    Pool *pool = &self->propagator.pool;
    TRY(propagator_open(&self->propagator, trace, &self->alone, error) &&
        stencil_build(&self->probe, pool, trace->algebra->set.words, trace->word_count, trace->plan->qubits,
                      !trace->algebra->is_real, error));
    self->measured = TAKE(pool, double, 2 * self->probe.slot_count);
    self->sector_sums = TAKE(pool, double, trace->word_count);
    return pool_check(pool, error);
}

static bool trace_chebyshev(const Trace *trace, ThermalSums *sums, Error *error)
{
    Chebyshev self = {.trace = trace, .sums = sums, .alone = COMM_ALONE};
    const size_t units = trace_sectors(trace) << (trace->plan->qubits - BLOCK_BITS);
    const bool success = comm_agree(trace->comm, open_chebyshev(&self, error), error) &&
                         trace_units(trace, units, trace_block, &self, error);
    if (success)
        leave_sector(&self);
    propagator_close(&self.propagator);
    return success;
}

static Plan plan_trace(const Workload *workload)
{
    Plan plan = series_plan(workload, true);
    plan.engine = "chebyshev";
    plan.remedy = "Use --engine expansion for local terms, or --engine typicality for a statistical trace";
    return plan;
}

static const Tracer tracer_chebyshev = {
    .plan = plan_trace, .trace = trace_chebyshev, .is_series = true, .fallback = &tracer_dense};

static bool cost(const Demand *demand, Plan *plan, Error *error)
{
    return spins_cost(&tracer_chebyshev, demand, plan, error);
}

static bool open_engine(Engine *engine, Error *error)
{
    return spins_open(&tracer_chebyshev, engine, error);
}

const EngineType engine_chebyshev = {.name = "chebyshev",
                                     .is_exact = true,
                                     .takes = spins_take,
                                     .cost = cost,
                                     .open = open_engine,
                                     .evaluate = spins_evaluate,
                                     .close = spins_close};
