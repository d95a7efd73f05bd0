/* Commuting terms: every level is a sum of signs, so levels and averages are Walsh-Hadamard transforms. */
#include "base/vector.h"
#include "engine/dense/traces.h"

typedef struct {
    const Trace *trace;
    ThermalSums *sums;
    double *levels;
} Walsh;

/* A chunk is the states that share their high bits. */
static bool trace_chunk(void *context, size_t chunk, Error *error)
{
    (void)error;
    const Walsh *walsh = context;
    const Trace *trace = walsh->trace;
    const Word *words = trace->algebra->set.words;
    const int bits = trace->plan->qubits;
    const size_t size = (size_t)1 << bits;
    vector_fill(walsh->levels, 0, size);
    for (size_t w = 0; w < trace->algebra->active; w++)
        walsh->levels[words[w].z & (size - 1)] += parity_sign(words[w].z >> bits & chunk) * trace->weights[w];
    walsh_hadamard(walsh->levels, bits);
    sums_weigh(walsh->sums, walsh->levels, size, 1);
    walsh_hadamard(walsh->levels, bits);
    for (size_t w = 0; w < trace->word_count; w++)
        walsh->sums->words[w] +=
            parity_sign(words[w].z >> bits & chunk) * walsh->levels[words[w].z & (size - 1)];
    return true;
}

bool trace_by_walsh(const Trace *trace, ThermalSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    Walsh walsh = {trace, sums, TAKE(&scratch, double, (size_t)1 << trace->plan->qubits)};
    return comm_agree(trace->comm, pool_check(&scratch, error), error) &&
           trace_units(trace, trace_sectors(trace), trace_chunk, &walsh, error);
}
