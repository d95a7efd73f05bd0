/* What the cost of a thermal trace of Pauli words depends on, and the constants that the cost models
 * share. The state is proportional to exp K, with K = -beta H. */
#ifndef QIS_ENGINE_SPINS_WORKLOAD_H
#define QIS_ENGINE_SPINS_WORKLOAD_H

#include "engine/engine.h"
#include "model/symmetry/algebra.h"

/* Seconds per row to apply one group of Pauli words, all of which flip the same bits, to a panel (several
 * vectors side by side) that is in the cache. Times refer to the reference core of engine/plan.h. */
#define CACHED_ROW_SECONDS 0.7e-9
#define MESSAGE_SECONDS 2e-6                       /* the latency of one MPI message */
#define COLLECTIVES_SECONDS (30 * MESSAGE_SECONDS) /* the time of one evaluation's collective calls */
#define FLOPS_A_SECOND 2e10 /* the reference core's speed in products of dense matrices */

typedef struct {
    const Algebra *algebra;
    const Eigensolver *named_solver; /* the eigensolver that the user has asked for, or NULL */
    int ranks;
    double memory; /* the bytes that a rank may use; 0 if not known */
    /* Words that flip the same bits are applied together, as a group. `flip_count` is the number of groups in
     * K, and `measured_flip_count` estimates the number among the measured words. */
    double flip_count, measured_flip_count;
    double norm;     /* the sum of |coefficient| over K's words */
    double accuracy; /* the error allowed in an average; 0 for full precision */
    size_t samples;  /* the number of random vectors, for the `typicality` engine */
} Workload;

/* An estimate of the sum of |coefficient| over the products of spin operators in K. For a fit, each term gets
 * the coefficient that would give its measured average if it were the only term. */
double workload_norm(const Problem *problem);

/* Fills in the workload of a typical evaluation of the problem. */
bool workload_estimate(Workload *workload, const Demand *demand, const Algebra *algebra, Error *error);

/* Begins a plan: sets the number and size of the sectors, but no costs. A sector has the dimension 2^qubits,
 * where `qubits` counts those that remain once the symmetry is split off (model/symmetry/frame.h). If that is
 * below `least`, sectors are merged or padded to have `least` qubits. */
Plan workload_plan_sectors(const Workload *workload, int least);

/* Sets plan->seconds and plan->busy_ranks, if plan->work is shared among the ranks in `units` equal parts. */
void workload_share_work(const Workload *workload, double units, Plan *plan);

/* Whether `plan` is better than `other`. A plan that fits into the memory beats one that does not. If both
 * fit, the quicker wins, and if neither fits, the one that needs less memory. */
bool workload_prefers(const Workload *workload, const Plan *plan, const Plan *other);

/* Newton's method approximates the Hessian from the averages of products of terms. This adds the memory for
 * those products to the plan. As a side effect, their Pauli words are added to the algebra. */
bool workload_add_curvature(Plan *plan, Algebra *algebra, Error *error);

#endif
