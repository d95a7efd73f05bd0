#include "engine/algorithms/thermal/trace.h"

#include "base/vector.h"

bool trace_share_units(const Trace *trace, size_t units, UnitWork *work, void *context, Error *error)
{
    const Range mine = comm_share(trace->comm, units);
    const double most_units = ceil((double)units / trace->comm->size);
    /* The work is done in rounds, between which it can be interrupted. Their number comes from the plan and
     * not from the clock, so that all ranks agree on it. After each round all ranks wait for the slowest, so
     * a round is planned to last at least a second. */
    const size_t rounds = (size_t)fmax(1, fmin(most_units, trace->plan->seconds));
    size_t unit = mine.first;
    for (size_t round = 1; round <= rounds; round++) {
        const double fraction = (double)round / (double)rounds;
        const size_t end = mine.first + (size_t)(fraction * (double)(mine.end - mine.first));
        bool success = true;
        for (; success && unit < end; unit++)
            success = work(context, unit, error);
        if (success && round < rounds && !monitor_proceeds(trace->monitor, fraction))
            success = INTERRUPTED(error);
        TRY(comm_agree(trace->comm, success, error));
    }
    return true;
}
