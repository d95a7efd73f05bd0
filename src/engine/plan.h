/* The time, memory and layout that an engine would need for a problem. They come from a cost model and
 * never from a clock, so a run makes the same choices every time. */
#ifndef QIS_ENGINE_PLAN_H
#define QIS_ENGINE_PLAN_H

#include "linalg/eigensolvers/eigensolver.h"

/* The memory of the program itself, its libraries and MPI's buffers. */
#define BASE_BYTES 26e6

typedef struct {
    const char *engine;
    double work;        /* core-seconds of an evaluation, on a 2.5 GHz core with AVX2 */
    double seconds;     /* the wall time of an evaluation, with the work shared among the ranks */
    double speedup;     /* work / seconds; only qis plan sets it */
    double bytes;       /* the peak memory of one rank */
    const char *remedy; /* advice for when that memory is lacking: a sentence without its full stop */

    /* How the work is laid out, where that applies */
    bool is_real;
    bool is_classical; /* all terms commute, so Walsh-Hadamard transforms replace the diagonalisation */
    char symmetry[96];
    double sectors, order; /* the number of symmetry sectors, and the dimension of the largest */
    /* A sector has the dimension 2^qubits, and there are 2^sector_bits of them. To reach a useful size, a
     * sector may include bits that are conserved or that no term acts on. */
    int qubits, sector_bits;
    const Eigensolver *solver;
    GridShape grid;
    int grids;      /* process grids that work side by side, each on its own sectors */
    int rank_bits;  /* 2^rank_bits ranks share the rows of one vector */
    int busy_ranks; /* the ranks that have work; any further ones stay idle */
    size_t samples;
    double curvature_bytes; /* the part of `bytes` that a method without curvature would not need */
} Plan;

bool plan_fits(const Plan *plan, double memory);

/* Refuses a plan that does not fit into a rank's memory. Unless the user named the engine, it also refuses
 * one that would take hours for each evaluation. */
bool plan_check(const Plan *plan, int ranks, double memory, bool was_named, Error *error);

/* Collective. Finds the bytes of memory that every rank can count on. */
bool plan_memory(const Comm *comm, double *memory, Error *error);

#endif
