/* The thermal trace for a K = -beta H that is diagonal in the product basis of Sz: a plain sum over the
 * product states, CHUNK_STATES at a time. The Hessian is then the covariance of the terms. */
#include "base/vector.h"
#include "engine/blocks/traces.h"
#include "linalg/small.h"

enum { CHUNK_STATES = 256 };

typedef struct {
    const Trace *trace;
    const Magnet *magnet;
    size_t state_count;      /* the number of product states */
    SpinOperator *diagonals; /* diagonals[o] is the diagonal part of the magnet's operator o */
    /* strings[o][i] is the i-th product of spin operators in diagonals[o], with its matrix elements
     * tabulated */
    CompiledString **strings;
    double *values; /* values[o * CHUNK_STATES + i] is operator o in state i of the present chunk */
} ClassicalTrace;

/* Adds the value of each measured operator o in product state number `state` to values[o * CHUNK_STATES]. */
static void evaluate_operators(const ClassicalTrace *self, size_t state, double *values)
{
    const BlockSymmetry *symmetry = &self->magnet->symmetry;
    int digits[MOST_BLOCK_SITES];
    for (int site = 0; site < symmetry->sites; state /= (size_t)symmetry->levels[site++])
        digits[site] = (int)(state % (size_t)symmetry->levels[site]);
    for (size_t o = 0; o < self->trace->measured_count; o++)
        for (size_t i = 0; i < self->diagonals[o].count; i++)
            values[o * CHUNK_STATES] +=
                creal(self->strings[o][i].weight) * string_matrix_element(&self->strings[o][i], digits);
}

/* Adds the product states of chunk number `chunk` to the thermal sums. */
static bool sum_chunk(void *context, size_t chunk, Error *error)
{
    (void)error;
    const ClassicalTrace *self = context;
    const Trace *trace = self->trace;
    const size_t count = size_min(CHUNK_STATES, self->state_count - chunk * CHUNK_STATES),
                 terms = trace->sums->hessian ? trace->terms->count : 0;
    double weights[CHUNK_STATES] = {0};
    vector_fill(self->values, 0, trace->measured_count * CHUNK_STATES);
    for (size_t i = 0; i < count; i++)
        evaluate_operators(self, chunk * CHUNK_STATES + i, self->values + i);
    for (size_t o = 1; o < self->magnet->active; o++)
        vector_add(weights, trace->weights[o], self->values + o * CHUNK_STATES, count);
    thermal_sums_weigh(trace->sums, weights, count, 1, NULL);
    for (size_t o = 0; o < trace->measured_count; o++)
        trace->sums->operators[o] += vector_dot(weights, self->values + o * CHUNK_STATES, count);
    for (size_t i = 0; terms && i < count; i++) {
        const double root = sqrt(weights[i]);
        for (size_t j = 0; j < terms; j++)
            self->values[(1 + j) * CHUNK_STATES + i] *= root;
    }
    if (terms)
        small_add_gram(trace->sums->hessian, 1, self->values + CHUNK_STATES, terms, CHUNK_STATES);
    return true;
}

/* Allocates the arrays, and tabulates the diagonal part of each measured operator. The other parts average to
 * zero. */
static bool compile_diagonal_strings(ClassicalTrace *self, Pool *pool, Error *error)
{
    const Magnet *magnet = self->magnet;
    self->diagonals = ALLOC(pool, SpinOperator, self->trace->measured_count);
    self->strings = ALLOC(pool, CompiledString *, self->trace->measured_count);
    self->values = ALLOC(pool, double, self->trace->measured_count *CHUNK_STATES);
    TRY(pool_check(pool, error));
    for (size_t o = 0; o < self->trace->measured_count; o++) {
        SpinOperator *diagonal = &self->diagonals[o];
        diagonal->strings = ALLOC(pool, OperatorString, magnet->operators[o].count);
        TRY(pool_check(pool, error));
        for (size_t i = 0; i < magnet->operators[o].count; i++)
            if (string_is_diagonal(&magnet->operators[o].strings[i]))
                diagonal->strings[diagonal->count++] = magnet->operators[o].strings[i];
        self->strings[o] = strings_compile(diagonal, magnet->symmetry.levels, pool);
    }
    return pool_check(pool, error);
}

bool blocks_trace_classically(const Trace *trace, Error *error)
{
    SCOPED_POOL(scratch);
    const BlockSystem *system = trace->system;
    ClassicalTrace self = {.trace = trace, .magnet = &system->magnet, .state_count = 1};
    for (int site = 0; site < self.magnet->symmetry.sites; site++)
        self.state_count *= (size_t)self.magnet->symmetry.levels[site];
    return comm_agree(trace->comm, compile_diagonal_strings(&self, &scratch, error), error) &&
           trace_share_units(trace, (self.state_count + CHUNK_STATES - 1) / CHUNK_STATES, sum_chunk, &self,
                             error);
}
