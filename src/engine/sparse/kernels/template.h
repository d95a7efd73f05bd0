/* Defines loops_double, loops_single, sparse_loops and shot_loops. The includer gives the width of a register
 * as VECTOR_BYTES, and the attribute that enables its instructions as TARGET. */
#include "engine/sparse/kernels/kernel.h"

/* The number of registers that one row of a panel (vectors side by side, see kernel.h) fills. */
#define PARTS (ROW_BYTES / VECTOR_BYTES)
#define SUMMED_ROWS (8 / PARTS) /* rows at a time: eight independent sums hide a multiply-add's latency */
/* A group of Pauli words with more than 2^CACHED_SLOT_BITS coefficients has them prefetched. */
#define CACHED_SLOT_BITS 13
#define UNROLLED _Pragma("GCC unroll 16")
/* Loops over the eight sums: row t of the SUMMED_ROWS, and register `part` of that row. */
#define EACH_SUM \
    UNROLLED for (size_t t = 0; t < SUMMED_ROWS; t++) UNROLLED for (size_t part = 0; part < PARTS; part++)
/* The registers of the row that begins `offset` bytes into a panel. */
#define ROW(panel, offset) ((Vector *)((char *)(panel) + (offset)))
#define INLINED static inline __attribute__((always_inline)) TARGET
/* Two doubles, and four floats, in a register of 16 bytes. */
typedef double Pair __attribute__((vector_size(16), may_alias));

typedef float Quad __attribute__((vector_size(16)));

/* These two reduce 16 bytes of doubles or of floats to two doubles with the same sum. */
INLINED Pair pair_of_double(Pair pair)
{
    return pair;
}

INLINED Pair pair_of_single(Quad quad)
{
    quad += (Quad){quad[2], quad[3], quad[2], quad[3]};
    return (Pair){quad[0], quad[1]};
}

#define SCALAR_TYPE double
#define NAMED(name) name##_double
#include "engine/sparse/kernels/loops.inc"

#define SCALAR_TYPE float
#define NAMED(name) name##_single
#include "engine/sparse/kernels/loops.inc"

#include "engine/sparse/kernels/sparse_loops.inc"

#include "engine/sparse/kernels/shot_loops.inc"
