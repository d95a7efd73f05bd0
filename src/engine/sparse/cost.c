#include "engine/sparse/cost.h"

#include <math.h>

#include "engine/sparse/team.h"

/* Seconds on the reference core. */
static const double UNCACHED_ROW = 1.3e-9, EXCHANGED_ROW = 2e-8;

/* The Lanczos method and the measuring exchange as much as these steps do. */
static const double FURTHER_EXCHANGES = 5;

/* Shorter vectors are not shared. */
enum { LEAST_OWN_QUBITS = 14 };

/* How much quicker a coarse series is for running partly in single precision. */
static const double COARSE_GAIN = 1.4;

double series_degree(double norm, double accuracy)
{
    const double rate = USUAL_WIDTH / 2 * norm, digits = 3 - log(fmax(accuracy, 1e-14));
    return sqrt(2 * rate * digits) + digits / 4;
}

double series_row_seconds(double rows)
{
    return rows * ROW_BYTES > 1e6 ? UNCACHED_ROW : CACHED_ROW;
}

/* Every step exchanges a panel with each partner, and passes over it once more. */
static Plan in_teams(const Workload *workload, Plan plan, double units, int bits)
{
    const double rows = ldexp(plan.is_real ? 1 : 2, plan.qubits - bits),
                 teams = fmin(workload->ranks >> bits, units),
                 exchanges = (double)team_partners(workload->algebra, plan.qubits - bits) *
                             (series_degree(workload->norm, workload->accuracy) + FURTHER_EXCHANGES);
    plan.team_bits = bits;
    plan.busy_ranks = (int)teams << bits;
    plan.seconds = AGREEING + ceil(units / teams) * (ldexp(plan.work / units, -bits) +
                                                     exchanges * (rows * EXCHANGED_ROW + 10 * MESSAGE));
    plan.bytes = BASE_BYTES + ldexp(plan.bytes - BASE_BYTES, -bits) + rows * ROW_BYTES;
    return plan;
}

Plan series_plan(const Workload *workload, bool is_exact)
{
    const Algebra *algebra = workload->algebra;
    Plan plan = workload_sectors(workload, BLOCK_BITS);
    plan.samples = is_exact ? 0 : workload->samples;
    const double rows = ldexp(algebra->is_real ? 1 : 2, plan.qubits), sectors = ldexp(1, plan.sector_bits);
    const double vectors = is_exact ? ldexp(1, plan.qubits) : (double)workload->samples;
    const double panels =
        vectors / (is_exact ? DOUBLE_LANES * (workload->accuracy >= 1e-4 ? COARSE_GAIN : 1) : SINGLE_LANES);
    const double row_seconds = series_row_seconds(rows);
    const double probing = is_exact ? workload->probe_groups : 4 * workload->probe_groups;
    const double per_panel =
        rows * row_seconds *
        (series_degree(workload->norm, workload->accuracy) * (workload->groups + 3) + probing);
    plan.work = sectors * (panels * per_panel + 25 * rows * workload->groups * 1e-9 + 1e-4);
    const double units = sectors * ceil(vectors / BLOCK_ROWS);
    workload_share(workload, units, &plan);
    plan.bytes = BASE_BYTES +
                 rows * (3 * ROW_BYTES + (workload->groups + (is_exact ? workload->probe_groups : 0)) / 4);
    Plan best = plan;
    for (int bits = 1; !is_exact && workload->ranks >> bits && plan.qubits - bits >= LEAST_OWN_QUBITS;
         bits++) {
        const Plan shared = in_teams(workload, plan, units, bits);
        best = workload_prefers(workload, &shared, &best) ? shared : best;
    }
    return best;
}
