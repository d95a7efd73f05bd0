/* What the cost of tracing a spin problem depends on, and the prices that all its engines share. */
#ifndef QIS_ENGINE_SPINS_WORKLOAD_H
#define QIS_ENGINE_SPINS_WORKLOAD_H

#include "engine/engine.h"
#include "model/symmetry/algebra.h"

/* Seconds on the reference core: for a row of a panel that is in the cache, and for a message. */
#define CACHED_ROW 0.7e-9
#define MESSAGE 2e-6
#define AGREEING (30 * MESSAGE) /* the collectives of an evaluation, whatever the ranks */
#define FLOPS_A_SECOND 2e10

/* The program, its libraries and MPI's buffers. */
#define BASE_BYTES 26e6

typedef struct {
    const Algebra *algebra;
    const Eigensolver *named_solver;
    int ranks;
    double memory;               /* of a rank; 0 if it is not known */
    double groups, probe_groups; /* distinct flips among the words of K, and among those measured */
    double norm;                 /* the sum of K's absolute weights */
    double accuracy;
    size_t samples;
} Workload;

/* The size of K's weights at the solution if the terms were independent. */
double workload_norm(const Problem *problem);

/* For a typical evaluation of the problem. */
bool workload_of(Workload *workload, const Demand *demand, const Algebra *algebra, Error *error);

/* A plan without its costs, whose sectors have the frame's qubits, or `least` if that is more. */
Plan workload_sectors(const Workload *workload, int least);

/* Sets the seconds and the busy ranks of a plan whose work comes in equal units. */
void workload_share(const Workload *workload, double units, Plan *plan);

/* The quicker of two plans that fit, or else the one that is nearer to fitting. */
bool workload_prefers(const Workload *workload, const Plan *plan, const Plan *other);

/* Adds the products of pairs of terms that newton measures, and with them words to the algebra. */
bool workload_add_curvature(Plan *plan, Algebra *algebra, Error *error);

#endif
