/* The inner loops, on panels. A row of a panel is one cache line, with one vector in each lane. */
#ifndef QIS_ENGINE_SPARSE_KERNELS_KERNEL_H
#define QIS_ENGINE_SPARSE_KERNELS_KERNEL_H

#include "engine/sparse/stencil.h"
#include "model/blocks/sparse.h"

enum { ROW_BYTES = 64, DOUBLE_LANES = ROW_BYTES / 8, SINGLE_LANES = ROW_BYTES / 4 };

typedef enum { DOUBLE, SINGLE } Precision;

/* next = gain K current - recall next; then sum += next_weight next + current_weight current. */
typedef struct {
    const Stencil *stencil;
    const void *table; /* in the panels' precision */
    const void *current;
    void *next, *sum; /* sum may be NULL */
    double gain, previous_weight, next_weight, current_weight;
    /* Unless NULL: blocks farther than `radius` from `origin` are zero and stay so. */
    const uint8_t *distances;
    size_t origin;
    int radius;
} StencilStep;

/* The blocks of one tile of a pass, from the first that is visited. */
typedef struct {
    size_t block;
    size_t ahead;      /* unless 0, the blocks that differ from them by this are fetched meanwhile */
    bool fetches_next; /* as well as current */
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

/* next = gain (A - shift) current - recall next; then, unless it is NULL, sum += weight next. */
typedef struct {
    const SparseMatrix *matrix;
    const double *current;
    double *next, *sum;
    double gain, shift, previous_weight, weight;
} SparseStep;

/* For a sparse matrix, in double precision. */
typedef struct {
    void (*step)(const SparseStep *step);
    /* <v|A|v> of each lane, into a row of a panel. */
    void (*measure)(const SparseMatrix *matrix, const double *panel, double lanes[DOUBLE_LANES]);
} SparseLoops;

/* One site's spin in a chunk of shots. With m = 2 spin field and f = 1 / (1 + exp(-m)), the loss of a shot is
 * ln(1 + exp m), and `field` becomes its derivative, 2 spin f, times the weight. */
typedef struct {
    const double *spins, *weights;
    double *field;
    double *curvature;        /* gets 4 f (1 - f) times the weight */
    double *excess, *product; /* the loss is the first plus the logarithm of the second; both accumulate */
} LogisticStep;

/* On aligned arrays whose length is a multiple of DOUBLE_LANES. */
typedef struct {
    void (*logistic)(const LogisticStep *step, size_t length);
    void (*add)(double *target, double factor, const double *source, size_t length);
    void (*multiply)(double *target, const double *one, const double *other, size_t length);
    double (*dot)(const double *one, const double *other, size_t length);
    /* Of any length: adds to each count the set bits of the exclusive or of its words, which `start` lists.
     */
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

/* Steps of which each reads the last one's result. Their passes alternate in order, so that the last pass of
 * one step and the first of the next share a visit to each tile, and a step reads the memory once, not twice.
 */
typedef struct {
    const KernelLoops *loops;
    bool is_pending;
    size_t pass; /* that the pending step still lacks */
    StencilStep pending;
} StepChain;

void chain_add_step(StepChain *chain, const StencilStep *step);
void chain_finish_steps(StepChain *chain);

/* A chain of one. */
void kernel_step(const KernelLoops *loops, const StencilStep *step);

#endif
