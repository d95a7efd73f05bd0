/* What the cost of a thermal trace of Pauli words depends on, and the constants that the cost models
 * share. The state is proportional to exp K, with K = -beta H. */
#ifndef QIS_ENGINE_SPINS_WORKLOAD_H
#define QIS_ENGINE_SPINS_WORKLOAD_H

#include "engine/engine.h"
#include "model/symmetry/algebra.h"

/* Seconds on the cost model's reference core (engine/plan.h) to apply Pauli words that flip the same bits to
 * one row of a panel (several vectors side by side) that is in the cache. */
#define CACHED_ROW_SECONDS 0.7e-9
#define MESSAGE_SECONDS 2e-6                       /* the latency of one MPI message */
#define COLLECTIVES_SECONDS (30 * MESSAGE_SECONDS) /* the collective calls of one evaluation */
#define FLOPS_A_SECOND 2e10 /* the reference core's speed in products of dense matrices */

typedef struct {
    const Algebra *algebra;
    const Eigensolver *named_solver; /* the one that the user has named, or NULL */
    int ranks;
    double memory; /* the bytes that a rank may use; 0 if not known */
    /* The number of distinct sets of bits that are flipped by K's words, and by the measured words */
    double flip_count, measured_flip_count;
    double norm;     /* the sum of |coefficient| over K's words */
    double accuracy; /* the error allowed in an average; 0 for full precision */
    size_t samples;  /* the random vectors, for the engine typicality */
} Workload;

/* An estimate of the sum of |coefficient| over the products of spin operators in K. For a fit, each term gets
 * the coefficient that would give its measured average if it were the only term. */
double workload_norm(const Problem *problem);

/* Fills in the workload of a typical evaluation of the problem. */
bool workload_estimate(Workload *workload, const Demand *demand, const Algebra *algebra, Error *error);

/* A plan with the number and size of its sectors, but no costs yet. A sector has the qubits that remain once
 * the symmetry is split off (model/symmetry/frame.h), or `least` qubits if that is more. */
Plan workload_plan_sectors(const Workload *workload, int least);

/* Sets plan->seconds and plan->busy_ranks, if plan->work is shared among the ranks in `units` equal parts. */
void workload_share_work(const Workload *workload, double units, Plan *plan);

/* Whether `plan` is better than `other`: it alone fits into the memory, or both fit and it is quicker, or
 * neither fits and it is smaller. */
bool workload_prefers(const Workload *workload, const Plan *plan, const Plan *other);

/* Adds to the plan the memory for the products of terms from which Newton's method approximates the Hessian.
 * As a side effect, the Pauli words of those products are added to the algebra. */
bool workload_add_curvature(Plan *plan, Algebra *algebra, Error *error);

#endif
