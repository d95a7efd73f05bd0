#include "engine/sparse/cost.h"

#include <math.h>

/* Seconds on the reference core. */
static const double UNCACHED_ROW = 1.3e-9;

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
    plan.seconds = workload_shared(workload, plan.work, sectors * ceil(vectors / BLOCK_ROWS));
    plan.bytes = BASE_BYTES +
                 rows * (3 * ROW_BYTES + (workload->groups + (is_exact ? workload->probe_groups : 0)) / 4);
    return plan;
}
