/* The SIMD inner loops. A kernel is one set of them, compiled for one width of register. Most loops work on
 * panels: several vectors side by side, so that a row of a panel is one cache line, and each column, or lane,
 * is one vector. A stencil is a sum of Pauli words that is applied without a matrix; see
 * engine/sparse/stencil.h. Its coefficients are kept in a small table, whose entries are called slots. It is
 * applied to blocks of BLOCK_ROWS rows, in one or two passes over the panel, each of which has some of the
 * words. */
#ifndef QIS_ENGINE_SPARSE_KERNELS_KERNEL_H
#define QIS_ENGINE_SPARSE_KERNELS_KERNEL_H

#include "engine/sparse/stencil.h"
#include "model/blocks/sparse.h"

/* The size of one row of a panel, and the number of vectors in a panel of doubles and of floats. */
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
    /* These let the step skip rows that are still zero. distances[b xor origin] is the number of products
     * with K that it takes to reach block b from the start block `origin` (stencil_distances). Block b is
     * skipped if that number exceeds `radius`. If `distances` is NULL, nothing is skipped. */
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

/* The loops that apply and measure Pauli words on panels of one precision. */
typedef struct {
    /* Does one pass of the step on one tile. */
    void (*pass)(const StencilStep *step, const StencilPass *pass, Tile tile);
    /* Measures all words of the stencil, summed over the panel's vectors v. For each group of words that flip
     * the same bits, it adds v[r] v[r xor flip] to the slot that belongs to row r. `measured` has two partial
     * sums for each slot, which stencil_collect turns into the averages of the words. */
    void (*measure)(const Stencil *stencil, const void *panel, double *measured);
    /* measured[w * lanes + lane] += <v|words[w]|u> in each lane of the panels v and u, leaving out the word's
     * overall sign. */
    void (*measure_lanes)(const RealWord *words, size_t count, const void *v, const void *u, size_t rows,
                          double *measured);
    double (*square_norm)(const void *panel, size_t rows); /* the sum of <v|v> over the panel's vectors */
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

/* The arrays for the logistic loss of one site, from which the pseudolikelihood is made. Each has an entry
 * for each shot (measured outcome). With the site's spin s and its local field h,
 *   m = 2 s h,   f = 1 / (1 + exp(-m)),   loss of a shot = ln(1 + exp m). */
typedef struct {
    const double *spins, *weights; /* s = +-1, and the statistical weight of the shot */
    double *field; /* holds h, and is replaced with the loss's derivative 2 s f, times the shot's weight */
    double *curvature; /* is set to the second derivative 4 f (1 - f), times the shot's weight */
    /* The loop does excess += max(m, 0) and product *= 1 + exp(-|m|). Then excess + ln(product) is a shot's
     * unweighted loss, summed over the sites of several calls, at the cost of only one logarithm. */
    double *excess, *product;
} LogisticStep;

/* The loops over classical spins in many shots. The arrays must be aligned, and their length a multiple of
 * DOUBLE_LANES. */
typedef struct {
    void (*logistic)(const LogisticStep *step, size_t length); /* see LogisticStep */
    /* Replaces each level with its Boltzmann weight w = exp(d), where d = level - shift <= 0. The weight is 0
     * if d < -300. Adds the sum of w d to moments[0], and the sum of w d^2 to moments[1]. */
    void (*boltzmann)(double *levels, double shift, size_t length, double moments[2]);
    /* Element by element: target += factor * source, target = one * other, and the inner product. */
    void (*add)(double *target, double factor, const double *source, size_t length);
    void (*multiply)(double *target, const double *one, const double *other, size_t length);
    double (*dot)(const double *one, const double *other, size_t length);
    /* Counts in how many of 64 samples each of `length` products of spins has odd parity, and adds that
     * number to counts[p]. words[s] holds spin s, with one bit for each sample. Product p consists of the
     * spins listed[i] with start[p] <= i < start[p + 1]. This loop takes any length. */
    void (*count_odd)(double *counts, size_t length, const size_t *start, const int32_t *listed,
                      const uint64_t *words);
} ShotLoops;

typedef struct {
    const char *name;
    bool (*is_supported)(void);  /* whether this processor can run the kernel; NULL if it was not compiled */
    const KernelLoops *loops[2]; /* the loops for Pauli words, indexed by Precision */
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

/* Completes the pending step, and begins `step`. With two passes, `step` stays incomplete until the next call
 * or until chain_finish_steps. */
void chain_add_step(StepChain *chain, const StencilStep *step);
void chain_finish_steps(StepChain *chain);

/* Does one step completely, outside any chain. */
void kernel_step(const KernelLoops *loops, const StencilStep *step);

#endif
