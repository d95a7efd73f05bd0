/* A diagonal K: the trace is a sum over the states, and the Hessian is the covariance. */
#include "base/vector.h"
#include "engine/blocks/trace.h"
#include "engine/spins/tracer.h"
#include "linalg/small.h"

enum { CHUNK = 256 };

typedef struct {
    const BlockTrace *trace;
    ThermalSums *sums;
    size_t states;
    Operator *diagonals;
    ReadyLadder **ladders;
    double *values; /* of each operator, in each state of a chunk */
} Summing;

static void fill_values(const Summing *self, size_t state, double *values)
{
    const Symmetry *symmetry = &self->trace->magnet->symmetry;
    int digits[MOST_BLOCK_SITES];
    for (int site = 0; site < symmetry->sites; state /= (size_t)symmetry->levels[site++])
        digits[site] = (int)(state % (size_t)symmetry->levels[site]);
    for (size_t o = 0; o < self->trace->count; o++)
        for (size_t i = 0; i < self->diagonals[o].count; i++)
            values[o * CHUNK] +=
                creal(self->ladders[o][i].weight) * ladder_element(&self->ladders[o][i], digits);
}

static bool sum_chunk(void *context, size_t chunk, Error *error)
{
    (void)error;
    const Summing *self = context;
    const BlockTrace *trace = self->trace;
    const size_t count = size_min(CHUNK, self->states - chunk * CHUNK),
                 terms = self->sums->hessian ? trace->magnet->terms.count : 0;
    double weights[CHUNK] = {0};
    vector_fill(self->values, 0, trace->count * CHUNK);
    for (size_t i = 0; i < count; i++)
        fill_values(self, chunk * CHUNK + i, self->values + i);
    for (size_t o = 1; o < trace->magnet->active; o++)
        vector_add(weights, trace->weights[o], self->values + o * CHUNK, count);
    sums_weigh(self->sums, weights, count, 1);
    for (size_t o = 0; o < trace->count; o++)
        self->sums->words[o] += vector_dot(weights, self->values + o * CHUNK, count);
    for (size_t i = 0; terms && i < count; i++) {
        const double root = sqrt(weights[i]);
        for (size_t j = 0; j < terms; j++)
            self->values[(1 + j) * CHUNK + i] *= root;
    }
    if (terms)
        small_add_gram(self->sums->hessian, 1, self->values + CHUNK, terms, CHUNK);
    return true;
}

static bool prepare(Summing *self, Pool *pool, Error *error)
{
    const Magnet *magnet = self->trace->magnet;
    self->diagonals = TAKE(pool, Operator, self->trace->count);
    self->ladders = TAKE(pool, ReadyLadder *, self->trace->count);
    self->values = TAKE(pool, double, self->trace->count *CHUNK);
    TRY(pool_check(pool, error));
    for (size_t o = 0; o < self->trace->count; o++) {
        Operator *diagonal = &self->diagonals[o];
        diagonal->ladders = TAKE(pool, Ladder, magnet->operators[o].count);
        TRY(pool_check(pool, error));
        for (size_t i = 0; i < magnet->operators[o].count; i++)
            if (ladder_is_diagonal(&magnet->operators[o].ladders[i]))
                diagonal->ladders[diagonal->count++] = magnet->operators[o].ladders[i];
        self->ladders[o] = ladders_prepare(diagonal, magnet->symmetry.levels, pool);
    }
    return pool_check(pool, error);
}

bool blocks_sum_states(const BlockTrace *trace, ThermalSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    Summing self = {.trace = trace, .sums = sums, .states = 1};
    for (int site = 0; site < trace->magnet->symmetry.sites; site++)
        self.states *= (size_t)trace->magnet->symmetry.levels[site];
    return comm_agree(trace->comm, prepare(&self, &scratch, error), error) &&
           trace_units(&(Trace){.comm = trace->comm, .plan = trace->plan, .monitor = trace->monitor},
                       (self.states + CHUNK - 1) / CHUNK, sum_chunk, &self, error);
}
