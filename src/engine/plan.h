/* The time, memory and layout that an engine would need for a problem. They come from a cost model and
 * never from a clock, so a run makes the same choices every time. */
#ifndef QIS_ENGINE_PLAN_H
#define QIS_ENGINE_PLAN_H

#include "linalg/eigensolvers/eigensolver.h"

/* The bytes that every rank needs for the program itself, its libraries and MPI's buffers. */
#define BASE_BYTES 26e6

typedef struct {
    const char *engine; /* the engine's name */
    double work;        /* core-seconds of an evaluation, on a 2.5 GHz core with AVX2 */
    double seconds;     /* the wall time of an evaluation, with the work shared among the ranks */
    double speedup;     /* `work` / `seconds`; it is set only by the command `qis plan` */
    double bytes;       /* the peak memory of one rank */
    /* what this engine could use if the memory is too small, such as "more nodes"; or NULL */
    const char *remedy;

    /* The remaining members describe how the work is divided. An engine sets those that apply to it. */
    bool is_real;          /* the matrices are real, not complex */
    bool is_classical;     /* all terms commute, so nothing is diagonalised */
    char symmetry[96];     /* the symmetries in use, as text for the user */
    double sectors, order; /* the number of symmetry sectors, and the dimension of the largest */
    /* For engines that work with Pauli words, a sector has the dimension 2^qubits, and there are
     * 2^sector_bits sectors. Very small sectors would be inefficient, so `qubits` may include qubits that are
     * conserved or that no term acts on. */
    int qubits, sector_bits;
    const Eigensolver *solver; /* the library that diagonalises the matrices, or NULL */
    GridShape grid;            /* the rows and columns of ranks over which one dense matrix is distributed */
    int grids;      /* the number of process grids that work side by side, each on its own sectors */
    int rank_bits;  /* 2^rank_bits ranks share the rows of one vector */
    int busy_ranks; /* the number of ranks that have work; any further ones stay idle */
    size_t samples; /* the number of random vectors or Monte Carlo sweeps; 0 for an exact engine */
    /* the part of `bytes` that is needed only for the approximate Hessian of ln Z */
    double curvature_bytes;
} Plan;

/* Whether the plan needs at most `memory` bytes on each rank, and its largest matrix is small enough for the
 * eigensolver's 32-bit indices. */
bool plan_fits(const Plan *plan, double memory);

/* Refuses a plan that does not fit into a rank's memory. Unless the user named the engine, it also refuses
 * one that would take hours for each evaluation. `engines` is the advice on other engines, and may be empty.
 */
bool plan_check(const Plan *plan, int ranks, double memory, bool was_named, const char *engines,
                Error *error);

/* Collective. Sets *memory to the bytes that a rank may use. A node's memory is divided equally among its
 * ranks, and the smallest amount on any rank is taken. */
bool plan_memory(const Comm *comm, double *memory, Error *error);

#endif
