/* What an engine would cost. No cost reads a clock, so runs are reproducible. */
#ifndef QIS_ENGINE_PLAN_H
#define QIS_ENGINE_PLAN_H

#include "linalg/eigensolvers/eigensolver.h"

typedef struct {
    const char *engine;
    double work;        /* core-seconds of an evaluation, on a 2.5 GHz core with AVX2 */
    double seconds;     /* the same, shared by the ranks */
    double speedup;     /* of the ranks, by the model alone; a forecast sets it */
    double bytes;       /* the peak on one rank */
    const char *remedy; /* if that is too much: a sentence without its full stop */

    /* How the work is laid out, where that applies */
    bool is_real;
    bool is_classical; /* by Walsh-Hadamard transforms */
    char symmetry[96];
    double sectors, order;   /* of the largest */
    int qubits, sector_bits; /* a sector may take in commuting bits, and idle ones, to reach a useful size */
    const Eigensolver *solver;
    GridShape grid;
    int grids;      /* that work side by side, each on its own sectors */
    int team_bits;  /* 2^this ranks share the rows of a vector */
    int busy_ranks; /* more would gain nothing, and are left idle */
    size_t samples;
    double curvature_bytes; /* the part of `bytes` that a method without curvature would not need */
} Plan;

bool plan_fits(const Plan *plan, double memory);

/* Refuses a plan that does not fit, or that nobody asked for and would take hours an evaluation. */
bool plan_check(const Plan *plan, int ranks, double memory, bool was_named, Error *error);

/* Collective. The memory that each rank can count on. */
bool plan_memory(const Comm *comm, double *memory, Error *error);

#endif
