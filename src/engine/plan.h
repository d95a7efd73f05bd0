/* The cost model: how a spin problem is traced, and the time and memory that this takes. It reads no
 * clock, and the choice of engine does not depend on the number of ranks, so runs are reproducible. */
#ifndef QIS_ENGINE_PLAN_H
#define QIS_ENGINE_PLAN_H

#include "engine/options.h"
#include "model/algebra.h"
#include "model/averages.h"

/* What the costs depend on. */
typedef struct {
    const Algebra *algebra;
    const Eigensolver *named_solver;
    int ranks;
    double groups, probe_groups; /* distinct flips among the words of K, and among those measured */
    double norm;                 /* the sum of K's absolute weights */
    double accuracy;
    size_t samples;
} Workload;

typedef struct {
    EngineKind kind;
    bool is_classical;       /* dense, by Walsh-Hadamard transforms */
    int qubits, sector_bits; /* a sector may take in commuting bits, and idle ones, to reach a useful size */
    const Eigensolver *solver;
    GridShape grid;
    size_t samples;
    double work;    /* core-seconds of an evaluation, on a 2.5 GHz core with AVX2 */
    double seconds; /* the same, shared by the ranks */
    double bytes;   /* the peak on one rank */
} Plan;

/* For a typical evaluation of the problem. */
bool workload_of(Workload *workload, const Problem *problem, const Algebra *algebra,
                 const EngineOptions *options, int ranks, Error *error);

Plan plan_for(EngineKind kind, const Workload *workload);

/* Resolves ENGINE_AUTO, given the memory that a rank may use. */
Plan plan_choose(EngineKind kind, const Workload *workload, double memory);

bool plan_fits(const Plan *plan, const Workload *workload, double memory);

/* Refuses a plan that does not fit, or that nobody asked for and would take hours an evaluation. */
bool plan_check(const Plan *plan, const Workload *workload, double memory, bool was_named, Error *error);

/* Collective. The memory that each rank can count on. */
bool plan_memory(const Comm *comm, double *memory, Error *error);

#endif
