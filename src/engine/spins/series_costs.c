#include "engine/spins/series_costs.h"

#include <math.h>

#include "engine/algorithms/chebyshev.h"
#include "engine/sector/pauli_sector.h"

/* Seconds on the reference core for one row: of a group of words on a panel that is not in the cache, of a
 * panel that is sent to another rank, of a group on one vector, and of a word on one vector into a lane. */
static const double UNCACHED_ROW = 1.3e-9, EXCHANGED_ROW = 2e-8, VECTOR_ROW = 0.7e-9, LANE_ROW = 0.9e-9;

/* The Lanczos method and the measurements exchange as many rows as this many steps do. */
static const double FURTHER_EXCHANGES = 5;

/* A vector is shared only if each rank keeps at least 2^this basis states. */
enum { LEAST_OWN_QUBITS = 14 };

/* How much quicker a coarse series is for running partly in single precision. */
static const double COARSE_GAIN = 1.4;

/* Seconds for one group of words on one row of a panel that has so many rows. */
static double series_row_seconds(double rows)
{
    return rows * ROW_BYTES > 1e6 ? UNCACHED_ROW : CACHED_ROW_SECONDS;
}

/* The plan if 2^bits ranks share the rows of each vector. Every step then exchanges a panel with each partner
 * rank, and passes over it once more. */
static Plan with_shared_rows(const Workload *workload, Plan plan, double units, int bits)
{
    const double rows = ldexp(plan.is_real ? 1 : 2, plan.qubits - bits),
                 groups = fmin(workload->ranks >> bits, units),
                 exchanges = (double)pauli_sector_partners(workload->algebra, plan.qubits - bits) *
                             (chebyshev_usual_degree(workload->norm, workload->accuracy) + FURTHER_EXCHANGES);
    plan.rank_bits = bits;
    plan.busy_ranks = (int)groups << bits;
    plan.seconds = COLLECTIVES_SECONDS +
                   ceil(units / groups) * (ldexp(plan.work / units, -bits) +
                                           exchanges * (rows * EXCHANGED_ROW + 10 * MESSAGE_SECONDS));
    plan.bytes = BASE_BYTES + ldexp(plan.bytes - BASE_BYTES, -bits) + rows * ROW_BYTES;
    return plan;
}

Plan series_plan(const Workload *workload, bool is_exact)
{
    const Algebra *algebra = workload->algebra;
    Plan plan = workload_plan_sectors(workload, BLOCK_BITS);
    plan.samples = is_exact ? 0 : workload->samples;
    const double rows = ldexp(algebra->is_real ? 1 : 2, plan.qubits), sectors = ldexp(1, plan.sector_bits);
    const double vectors = is_exact ? ldexp(1, plan.qubits) : (double)workload->samples;
    const double panels =
        vectors / (is_exact ? DOUBLE_LANES * (workload->accuracy >= 1e-4 ? COARSE_GAIN : 1) : SINGLE_LANES);
    const double probing = is_exact ? workload->measured_groups : 4 * workload->measured_groups;
    const double degree = chebyshev_usual_degree(workload->norm, workload->accuracy);
    const double per_panel = rows * series_row_seconds(rows) * (degree * (workload->groups + 3) + probing);
    plan.work = sectors * (panels * per_panel + 25 * rows * workload->groups * 1e-9 + 1e-4);
    const double units = sectors * ceil(vectors / BLOCK_ROWS);
    workload_share_work(workload, units, &plan);
    plan.bytes = BASE_BYTES +
                 rows * (3 * ROW_BYTES + (workload->groups + (is_exact ? workload->measured_groups : 0)) / 4);
    Plan best = plan;
    for (int bits = 1; !is_exact && workload->ranks >> bits && plan.qubits - bits >= LEAST_OWN_QUBITS;
         bits++) {
        const Plan shared = with_shared_rows(workload, plan, units, bits);
        best = workload_prefers(workload, &shared, &best) ? shared : best;
    }
    return best;
}

Plan series_plan_kubo(const Workload *workload, const KuboJob *job)
{
    const OperatorExpansions *terms = &workload->algebra->terms;
    Plan plan = workload_plan_sectors(workload, BLOCK_BITS);
    const double parts = plan.is_real ? 1 : 2, rows = parts * plan.order,
                 words = (double)(terms->start[terms->count] + job->operators - terms->count);
    const KuboSectorCosts costs = {.order = plan.order,
                                   .parts = parts,
                                   .half_width = USUAL_WIDTH * workload->norm,
                                   .lanes = SINGLE_LANES,
                                   .step_seconds = rows * series_row_seconds(rows) * (workload->groups + 3),
                                   .apply_seconds = rows * VECTOR_ROW * (workload->groups + 3),
                                   .terms_seconds = rows * LANE_ROW * words};
    plan.work = plan.sectors * kubo_work(job, &costs);
    plan.bytes = BASE_BYTES + kubo_bytes(job, &costs) + rows * workload->groups / 4;
    return plan;
}
