/* The exact trace for K = -beta H made of commuting Pauli words. Each word is diagonal, with the value
 * (-1)^popcount(z & i) in basis state i, where z marks the word's factors Z. So the eigenvalues of K are the
 * Walsh-Hadamard transform of K's coefficients, and the traces of the words are the transform of the
 * Boltzmann weights. */
#include "base/vector.h"
#include "engine/dense/traces.h"

typedef struct {
    const Trace *trace;
    /* is transformed in place: K's coefficients, eigenvalues, Boltzmann weights, and traces */
    double *levels;
} WalshTrace;

/* Adds one sector to the thermal sums. Here a sector is the basis states whose high bits equal `sector`. */
static bool trace_sector(void *context, size_t sector, Error *error)
{
    (void)error;
    const WalshTrace *self = context;
    const Trace *trace = self->trace;
    const Algebra *algebra = &((const PauliSystem *)trace->system)->algebra;
    const int bits = trace->plan->qubits;
    vector_fill(self->levels, 0, (size_t)1 << bits);
    for (size_t w = 0; w < algebra->active; w++) {
        const RealWord word = real_word(algebra->set.words[w], bits, false);
        self->levels[word.signs] += sign_in_sector(&word, sector) * trace->weights[w];
    }
    walsh_hadamard(self->levels, bits);
    thermal_sums_weigh(trace->sums, self->levels, (size_t)1 << bits, 1, trace->kernel);
    walsh_hadamard(self->levels, bits);
    for (size_t w = 0; w < trace->measured_count; w++) {
        const RealWord word = real_word(algebra->set.words[w], bits, false);
        trace->sums->operators[w] += sign_in_sector(&word, sector) * self->levels[word.signs];
    }
    return true;
}

bool trace_by_walsh(const Trace *trace, Error *error)
{
    SCOPED_POOL(scratch);
    WalshTrace self = {trace, ALLOC(&scratch, double, (size_t)1 << trace->plan->qubits)};
    return comm_agree(trace->comm, pool_check(&scratch, error), error) &&
           trace_share_units(trace, (size_t)1 << trace->plan->sector_bits, trace_sector, &self, error);
}
