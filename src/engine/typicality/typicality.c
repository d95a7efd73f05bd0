/* The `typicality` engine for spins 1/2. For a Pauli word W and K = -beta H, tr(W exp K) is estimated by the
 * mean of <v|W|v> with v = exp(K / 2) r, over vectors r of random signs. For long vectors, the ranks form
 * groups, and the ranks of a group share the rows of each vector. */
#include "base/vector.h"
#include "engine/algorithms/thermal/series_trace.h"
#include "engine/spins/series_costs.h"
#include "engine/spins/spins.h"

/* A batch is up to SINGLE_LANES random vectors of one sector, as many as are processed side by side in single
 * precision. */
typedef struct {
    SeriesTrace series;
    Comm group; /* the ranks among which this rank's vectors are split; empty if this rank is idle */
    size_t batches_per_sector, batch_count, batches_per_group; /* `batch_count` is over all sectors */
} Typicality;

/* Adds one batch to the sums. Each rank is given batches_per_group consecutive units of work, and all ranks
 * of a group map their units to the same batches. */
static bool trace_batch(void *context, size_t unit, Error *error)
{
    Typicality *self = context;
    const Plan *plan = self->series.trace->plan;
    const size_t group = unit / self->batches_per_group >> plan->rank_bits,
                 batch = group * self->batches_per_group + unit % self->batches_per_group,
                 first = batch % self->batches_per_sector * SINGLE_LANES;
    if (!self->group.size || batch >= self->batch_count)
        return true;
    return series_trace_select(&self->series, batch / self->batches_per_sector, error) &&
           series_trace_add(&self->series, (Range){first, size_min(first + SINGLE_LANES, plan->samples)},
                            error);
}

/* Collective. Forms the groups of ranks, shares the batches among them, and adds this rank's part to
 * trace->sums. */
static bool add_sums(const Trace *trace, Error *error)
{
    const Comm *comm = trace->comm;
    const int bits = trace->plan->rank_bits, own_group = comm->rank >> bits;
    const size_t batches_per_sector = (trace->plan->samples + SINGLE_LANES - 1) / SINGLE_LANES,
                 batch_count = batches_per_sector << trace->plan->sector_bits,
                 groups = size_min((size_t)comm->size >> bits, batch_count);
    const bool is_busy = (size_t)own_group < groups;
    Typicality self = {.series = {.trace = trace},
                       .group = is_busy ? COMM_ALONE : (Comm){0},
                       .batches_per_sector = batches_per_sector,
                       .batch_count = batch_count,
                       .batches_per_group = (batch_count + groups - 1) / groups};
    const unsigned uses = PAULI_STEPS | PAULI_LANES;
    const bool success =
        comm_agree(comm, !bits || comm_open_group(&self.group, comm, is_busy ? own_group : -1, error),
                   error) &&
        comm_agree(comm, !is_busy || spins_open_sector(trace, self.group, uses, &self.series.sector, error),
                   error) &&
        trace_share_units(trace, self.batches_per_group * (size_t)comm->size, trace_batch, &self, error);
    series_trace_close(&self.series);
    comm_close(&self.group);
    return success;
}

static Plan plan_trace(const void *system)
{
    Plan plan = series_plan(&((const PauliSystem *)system)->workload, false);
    plan.engine = "typicality";
    plan.remedy = "fewer ranks on a node";
    return plan;
}

static const TraceMethod typicality_method = {
    .representation = &pauli_representation, .plan = plan_trace, .add_sums = add_sums, .is_series = true};

/* EngineType.takes: accepts only spins 1/2 in a state of trace one. */
static bool takes_normalized_qubits(const Problem *problem, Error *error)
{
    return (problem_is_normalized(problem) && !problem->spins.count) ||
           REFUSE(error, "it computes only normalised states exp(K) / Z of spins");
}

const EngineType engine_typicality = {.name = "typicality",
                                      .is_sampled = true,
                                      .takes = takes_normalized_qubits,
                                      .cost = spins_cost,
                                      THERMAL_ENGINE(typicality_method)};
