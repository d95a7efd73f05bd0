/* What the cost of a thermal trace of Pauli words depends on, and the constants that the cost models
 * share. The state is proportional to exp K, with K = -beta H. */
#ifndef QIS_ENGINE_SPINS_WORKLOAD_H
#define QIS_ENGINE_SPINS_WORKLOAD_H

#include "engine/engine.h"
#include "model/symmetry/algebra.h"

/* Seconds on the reference core: to apply one group of words to one row of a panel that is in the cache,
 * and the latency of a message. */
#define CACHED_ROW_SECONDS 0.7e-9
#define MESSAGE_SECONDS 2e-6
#define COLLECTIVES_SECONDS (30 * MESSAGE_SECONDS) /* the collective calls of one evaluation */
#define FLOPS_A_SECOND 2e10

typedef struct {
    const Algebra *algebra;
    const Eigensolver *named_solver;
    int ranks;
    double memory;                  /* of a rank; 0 if it is not known */
    double groups, measured_groups; /* distinct bit flips among K's words, and among the measured words */
    double norm;                    /* the sum of K's absolute weights */
    double accuracy;
    size_t samples;
} Workload;

/* An estimate of the sum of K's absolute weights. For a fit it is that of the solution if the terms were
 * independent. */
double workload_norm(const Problem *problem);

/* Fills in the workload of a typical evaluation of the problem. */
bool workload_estimate(Workload *workload, const Demand *demand, const Algebra *algebra, Error *error);

/* A plan with its sectors but no costs yet. The sectors have the frame's qubits, or `least` if that is
 * more. */
Plan workload_plan_sectors(const Workload *workload, int least);

/* Sets the seconds and the busy ranks of a plan whose work comes in equal units. */
void workload_share_work(const Workload *workload, double units, Plan *plan);

/* Whether `plan` is better than `other`: it alone fits into the memory, or both fit and it is quicker, or
 * neither fits and it is smaller. */
bool workload_prefers(const Workload *workload, const Plan *plan, const Plan *other);

/* Adds to the plan the memory for the products of terms that Newton's method measures. This adds their
 * words to the algebra. */
bool workload_add_curvature(Plan *plan, Algebra *algebra, Error *error);

#endif
