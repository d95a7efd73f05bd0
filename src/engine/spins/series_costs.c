/* The time and memory of a Chebyshev series on spins 1/2. A panel is several vectors side by side, one in
 * each lane. A group is the Pauli words that flip the same bits, which are applied together. */
#include "engine/spins/series_costs.h"

#include <math.h>

#include "engine/algorithms/chebyshev.h"
#include "engine/sector/pauli_sector.h"

/* Seconds per row of a vector or panel, on the cost model's reference core (engine/plan.h). */
static const double UNCACHED_ROW_SECONDS = 1.3e-9; /* to apply a group to a panel that is not in the cache */
static const double EXCHANGED_ROW_SECONDS = 2e-8;  /* to send a panel to another rank */
static const double VECTOR_ROW_SECONDS = 0.7e-9;   /* to apply a group to a single vector */
static const double LANE_ROW_SECONDS = 0.9e-9;     /* to apply a word to a vector and add it to a lane */

/* Ranks that share a vector exchange rows in each step of the Chebyshev recurrence. The further exchanges for
 * the Lanczos method and the measurements are counted as FURTHER_EXCHANGES more steps. */
static const double FURTHER_EXCHANGES = 5;

/* Ranks share the rows of a vector only if each keeps at least 2^LEAST_OWN_QUBITS basis states. */
enum { LEAST_OWN_QUBITS = 14 };

/* The factor by which an exact trace is quicker if an error of 1e-4 or more is allowed, since it then runs
 * partly in single precision. */
static const double COARSE_SPEEDUP = 1.4;

/* Seconds per row to apply one group of Pauli words to a panel with `rows` rows. A panel above 1 MB is taken
 * not to fit into the cache. */
static double series_row_seconds(double rows)
{
    return rows * ROW_BYTES > 1e6 ? UNCACHED_ROW_SECONDS : CACHED_ROW_SECONDS;
}

/* Returns `plan` as it would be if each vector were split among 2^bits ranks. In every step a rank then
 * exchanges a panel with each rank whose rows it needs, and passes over that panel once more. The work comes
 * in `units` equal batches of vectors. */
static Plan with_shared_rows(const Workload *workload, Plan plan, double units, int bits)
{
    const double rows = ldexp(plan.is_real ? 1 : 2, plan.qubits - bits),
                 groups = fmin(workload->ranks >> bits, units),
                 exchanges = (double)pauli_sector_partner_count(workload->algebra, plan.qubits - bits) *
                             (chebyshev_usual_degree(workload->norm, workload->accuracy) + FURTHER_EXCHANGES);
    plan.rank_bits = bits;
    plan.busy_ranks = (int)groups << bits;
    plan.seconds = COLLECTIVES_SECONDS +
                   ceil(units / groups) * (ldexp(plan.work / units, -bits) +
                                           exchanges * (rows * EXCHANGED_ROW_SECONDS + 10 * MESSAGE_SECONDS));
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
        vectors /
        (is_exact ? DOUBLE_LANES * (workload->accuracy >= 1e-4 ? COARSE_SPEEDUP : 1) : SINGLE_LANES);
    const double measuring_passes =
        is_exact ? workload->measured_flip_count : 4 * workload->measured_flip_count;
    const double degree = chebyshev_usual_degree(workload->norm, workload->accuracy);
    const double per_panel =
        rows * series_row_seconds(rows) * (degree * (workload->flip_count + 3) + measuring_passes);
    plan.work = sectors * (panels * per_panel + 25 * rows * workload->flip_count * 1e-9 + 1e-4);
    const double units = sectors * ceil(vectors / BLOCK_ROWS);
    workload_share_work(workload, units, &plan);
    plan.bytes =
        BASE_BYTES +
        rows * (3 * ROW_BYTES + (workload->flip_count + (is_exact ? workload->measured_flip_count : 0)) / 4);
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
                 words = (double)(terms->start[terms->count] + job->operator_count - terms->count);
    const KuboSectorCosts costs = {.order = plan.order,
                                   .parts = parts,
                                   .half_width = USUAL_HALF_WIDTH_RATIO * workload->norm,
                                   .lanes = SINGLE_LANES,
                                   .step_seconds =
                                       rows * series_row_seconds(rows) * (workload->flip_count + 3),
                                   .apply_seconds = rows * VECTOR_ROW_SECONDS * (workload->flip_count + 3),
                                   .terms_seconds = rows * LANE_ROW_SECONDS * words};
    plan.work = plan.sectors * kubo_work(job, &costs);
    plan.bytes = BASE_BYTES + kubo_bytes(job, &costs) + rows * workload->flip_count / 4;
    return plan;
}
