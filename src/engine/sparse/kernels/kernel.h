/* The SIMD inner loops. A kernel is one set of them, compiled for one width of register. Most work on
 * panels: several vectors side by side, so that a row of a panel is one cache line, with one vector in
 * each lane. */
#ifndef QIS_ENGINE_SPARSE_KERNELS_KERNEL_H
#define QIS_ENGINE_SPARSE_KERNELS_KERNEL_H

#include "engine/sparse/stencil.h"
#include "model/blocks/sparse.h"

enum { ROW_BYTES = 64, DOUBLE_LANES = ROW_BYTES / 8, SINGLE_LANES = ROW_BYTES / 4 };

typedef enum { DOUBLE, SINGLE } Precision;

/* With the stencil's operator K: next = gain K current - previous_weight next; then sum += next_weight
 * next + current_weight current. */
typedef struct {
    const Stencil *stencil;
    const void *table; /* the stencil's coefficients, in the panels' precision */
    const void *current;
    void *next, *sum; /* sum may be NULL */
    double gain, previous_weight, next_weight, current_weight;
    /* Unless `distances` is NULL: blocks whose distance from the block `origin` exceeds `radius` are zero,
     * and are skipped. */
    const uint8_t *distances;
    size_t origin;
    int radius;
} StencilStep;

/* One tile of a pass, given by the first block that is visited. */
typedef struct {
    size_t block;
    size_t ahead;      /* unless 0, the blocks whose numbers differ by this xor are prefetched */
    bool fetches_next; /* whether the panel `next` is prefetched as well as `current` */
} Tile;

typedef struct {
    void (*pass)(const StencilStep *step, const StencilPass *pass, Tile tile);
    /* Adds the sum over lanes of v[r] v[r xor flip] to the two doubles of row r's slot, for stencil_collect.
     */
    void (*measure)(const Stencil *stencil, const void *panel, double *measured);
    /* Adds <v|word|u> of each lane, without the word's sign, to measured[word][lane]. */
    void (*measure_lanes)(const RealWord *words, size_t count, const void *v, const void *u, size_t rows,
                          double *measured);
    double (*square_norm)(const void *panel, size_t rows);
} KernelLoops;

/* With the matrix A: next = gain (A - shift) current - previous_weight next; then, unless `sum` is NULL,
 * sum += weight next. */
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

/* The logistic loss of one site's spin in a chunk of shots. With m = 2 spin field and f = 1 / (1 +
 * exp(-m)), the loss of a shot is ln(1 + exp m). `field` is replaced with the loss's derivative, 2 spin f,
 * times the shot's weight. */
typedef struct {
    const double *spins, *weights;
    double *field;
    double *curvature;        /* gets 4 f (1 - f) times the weight */
    double *excess, *product; /* the loss is excess + ln product; both accumulate */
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
    /* Adds to counts[p] the number of set bits in the xor of words[listed[i]] over start[p] <= i < start[p
     * + 1]. This loop takes any length. */
    void (*count_odd)(double *counts, size_t length, const size_t *start, const int32_t *listed,
                      const uint64_t *words);
} ShotLoops;

typedef struct {
    const char *name;
    bool (*is_supported)(void);
    const KernelLoops *loops[2]; /* by Precision */
    const SparseLoops *sparse;
    const ShotLoops *shots;
} Kernel;

extern const Kernel kernel_avx512, kernel_avx2, kernel_portable;

/* Consecutive steps, each of which reads the result of the one before. Their two passes alternate in
 * order, so that the last pass of one step and the first of the next share a visit to each tile. A step
 * then reads the memory once, not twice. */
typedef struct {
    const KernelLoops *loops;
    bool is_pending;
    size_t pass; /* the pass that the pending step still lacks */
    StencilStep pending;
} StepChain;

void chain_add_step(StepChain *chain, const StencilStep *step);
void chain_finish_steps(StepChain *chain);

/* One step by itself, completed. */
void kernel_step(const KernelLoops *loops, const StencilStep *step);

#endif
