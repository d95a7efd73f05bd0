/* The SIMD inner loops. A kernel is one set of them, compiled for one width of register. Most work on panels:
 * several vectors side by side, so that a row of a panel is one cache line, and each column, or lane, is one
 * vector. A stencil is a sum of Pauli words that is applied without a matrix; engine/sparse/stencil.h defines
 * it with its blocks of rows, passes, tiles and slots. */
#ifndef QIS_ENGINE_SPARSE_KERNELS_KERNEL_H
#define QIS_ENGINE_SPARSE_KERNELS_KERNEL_H

#include "engine/sparse/stencil.h"
#include "model/blocks/sparse.h"

enum { ROW_BYTES = 64, DOUBLE_LANES = ROW_BYTES / 8, SINGLE_LANES = ROW_BYTES / 4 };

typedef enum { DOUBLE, SINGLE } Precision;

/* One step of a recurrence on panels, with the stencil's operator K:
 *   next = gain K current - previous_weight next,
 *   sum += next_weight next + current_weight current. */
typedef struct {
    const Stencil *stencil;
    const void *table; /* the stencil's coefficients, in the panels' precision */
    const void *current;
    void *next, *sum; /* sum may be NULL */
    double gain, previous_weight, next_weight, current_weight;
    /* Unless `distances` is NULL, a block b of rows with distances[b xor origin] > radius is known to be
     * zero, and is skipped. See stencil_distances. */
    const uint8_t *distances;
    size_t origin;
    int radius;
} StencilStep;

/* A tile: a set of blocks of rows that read only each other in one pass, and so can stay in the cache. */
typedef struct {
    size_t block;      /* the tile's first block to be visited */
    size_t ahead;      /* while block b is computed, block b xor ahead is prefetched; 0 for none */
    bool fetches_next; /* whether the panel `next` is prefetched as well as `current` */
} Tile;

typedef struct {
    /* Does one pass of the step on one tile. */
    void (*pass)(const StencilStep *step, const StencilPass *pass, Tile tile);
    /* For each group of words with the same flip, and each row r, adds the sum over the lanes of
     * v[r] v[r xor flip] to the row's slot in `measured`. A slot has two doubles there, which stencil_collect
     * adds up and turns into the averages of the words. */
    void (*measure)(const Stencil *stencil, const void *panel, double *measured);
    /* measured[w * lanes + lane] += <v|words[w]|u> in each lane of the panels v and u, leaving out the word's
     * overall sign. */
    void (*measure_lanes)(const RealWord *words, size_t count, const void *v, const void *u, size_t rows,
                          double *measured);
    double (*square_norm)(const void *panel, size_t rows);
} KernelLoops;

/* One step of a recurrence on panels, with the sparse matrix A:
 *   next = gain (A - shift) current - previous_weight next,
 *   sum += weight next, unless `sum` is NULL. */
typedef struct {
    const SparseMatrix *matrix;
    const double *current;
    double *next, *sum;
    double gain, shift, previous_weight, weight;
} SparseStep;

/* The loops for a stored sparse matrix, in double precision. */
typedef struct {
    void (*step)(const SparseStep *step);
    /* lanes[i] = <v|A|v> for the vector v in lane i. The result must be aligned like a row of a panel. */
    void (*measure)(const SparseMatrix *matrix, const double *panel, double lanes[DOUBLE_LANES]);
} SparseLoops;

/* The logistic loss of one site's spin, with an entry for each shot (measured outcome) in every array. With m
 * = 2 spin field and f = 1 / (1 + exp(-m)), the loss of a shot is ln(1 + exp m). `field` is replaced with the
 * loss's derivative by the field, 2 spin f, times the shot's weight. */
typedef struct {
    const double *spins, *weights;
    double *field;
    double *curvature; /* is set to the second derivative 4 f (1 - f), times the shot's weight */
    /* excess += max(m, 0) and product *= 1 + exp(-|m|), so that excess + ln product adds up the losses */
    double *excess, *product;
} LogisticStep;

/* The loops over classical spins in many shots. The arrays must be aligned, and their length a multiple of
 * DOUBLE_LANES. */
typedef struct {
    void (*logistic)(const LogisticStep *step, size_t length);
    /* Replaces each level with its weight w = exp(d), for d = level - shift <= 0; w is 0 for d < -300. Adds
     * the sums of w d and w d^2 to `moments`. */
    void (*boltzmann)(double *levels, double shift, size_t length, double moments[2]);
    void (*add)(double *target, double factor, const double *source, size_t length);
    void (*multiply)(double *target, const double *one, const double *other, size_t length);
    double (*dot)(const double *one, const double *other, size_t length);
    /* For each p < length, takes the xor of words[listed[i]] over start[p] <= i < start[p + 1], and adds its
     * number of set bits to counts[p]. If a word holds one spin in 64 samples, this counts the samples in
     * which a product of spins has odd parity. This loop takes any length. */
    void (*count_odd)(double *counts, size_t length, const size_t *start, const int32_t *listed,
                      const uint64_t *words);
} ShotLoops;

typedef struct {
    const char *name;
    bool (*is_supported)(void);
    const KernelLoops *loops[2]; /* indexed by Precision */
    const SparseLoops *sparse;
    const ShotLoops *shots;
} Kernel;

extern const Kernel kernel_avx512, kernel_avx2, kernel_portable;

/* Consecutive steps, each of which reads the result of the one before. If the stencil has two passes, the
 * steps take them in alternating order, so that the last pass of one step and the first of the next share a
 * visit to each tile. A step then reads the memory once, not twice. */
typedef struct {
    const KernelLoops *loops;
    bool is_pending; /* whether the step `pending` has had only one of its two passes */
    size_t pass;     /* the pass that the pending step still lacks */
    StencilStep pending;
} StepChain;

void chain_add_step(StepChain *chain, const StencilStep *step);
void chain_finish_steps(StepChain *chain);

/* Does one step completely, outside any chain. */
void kernel_step(const KernelLoops *loops, const StencilStep *step);

#endif
