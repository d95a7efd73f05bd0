/* The exact thermal trace for spins 1/2 as Pauli words, by diagonalising each sector. The sectors are all of
 * one size, so they are shared equally among the ranks, or among the plan's grids of ranks. */
#include "engine/algorithms/thermal/dense_trace.h"
#include "engine/dense/traces.h"

typedef struct {
    const Trace *trace;
    Sector *sector;
    Grid grid; /* the ranks with which this rank shares each sector's matrix */
} PauliDiagonalisation;

/* Diagonalises sector `number`, and adds it to the thermal sums. */
static bool trace_sector(void *context, size_t number, Error *error)
{
    PauliDiagonalisation *self = context;
    return sector_select(self->sector, number, error) &&
           dense_trace_add(self->sector, self->grid, self->trace->plan->solver,
                           (HessianSampling){.states = self->trace->hessian_states}, self->trace->sums,
                           error);
}

/* Collective. Traces the sectors with a distributed eigensolver. In each round, each of the plan's process
 * grids takes one sector. */
static bool trace_on_grids(PauliDiagonalisation *self, Error *error)
{
    const Trace *trace = self->trace;
    const Plan *plan = trace->plan;
    PauliSystem *system = trace->system;
    if (!system->has_grid) {
        system->has_grid = true;
        TRY(grid_open_among(&system->grid, trace->comm, plan->grid, plan->grids, error));
    }
    self->grid = system->grid;
    const size_t sectors = self->sector->sector_count;
    for (size_t first = 0; first < sectors; first += (size_t)plan->grids) {
        const size_t number = first + (size_t)(trace->comm->rank / (plan->grid.rows * plan->grid.columns));
        const bool proceeds = first == 0 || monitor_proceeds(trace->monitor, (double)first / (double)sectors);
        TRY(comm_agree(trace->comm, proceeds || INTERRUPTED(error), error) &&
            comm_agree(trace->comm, number >= sectors || trace_sector(self, number, error), error));
    }
    return true;
}

bool trace_by_diagonalising(const Trace *trace, Error *error)
{
    AT_SCOPE_END(sector_close) Sector sector;
    PauliDiagonalisation self = {trace, &sector, GRID_ALONE};
    TRY(comm_agree(trace->comm, spins_open_sector(trace, COMM_ALONE, PAULI_TOTALS, &sector, error), error));
    return trace->plan->solver->is_distributed
               ? trace_on_grids(&self, error)
               : trace_share_units(trace, sector.sector_count, trace_sector, &self, error);
}
