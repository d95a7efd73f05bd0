/* Represents spins 1/2 by Pauli words (products of Pauli matrices), for the thermal evaluation in
 * engine/algorithms/thermal/driver.h. The engines `dense`, `chebyshev` and `typicality` share this
 * representation, and differ only in their TraceMethod. */
#ifndef QIS_ENGINE_SPINS_SPINS_H
#define QIS_ENGINE_SPINS_SPINS_H

#include "engine/algorithms/thermal/driver.h"
#include "engine/sector/pauli_sector.h"
#include "engine/spins/workload.h"

typedef struct {
    const Engine *engine;
    Algebra algebra; /* the list of Pauli words, and the problem's terms F_j as sums of them */
    /* `observed` has the operators that are predicted but not fitted. `absolutes` has |F_j| = sqrt(F_j^2),
     * for the positive and negative part of each term. Both are written as sums of words. */
    OperatorExpansions observed, absolutes;
    Correlators correlators; /* products of terms that approximate the Hessian; built when first needed */
    /* the best approximation of the Hessian for which the correlators are not too many to measure */
    CurvatureKind correlator_curvature;
    Workload workload; /* what the cost of the present evaluation depends on */
    double *weights;   /* weights[w] is the coefficient of word w in K = -beta H */
    Grid grid;         /* the process grid of a distributed eigensolver, opened when it is first needed */
    bool has_grid;     /* whether `grid` has been opened */
} PauliSystem;

extern const SpinRepresentation pauli_representation;

/* spins_check_problem serves as EngineType.takes: it refuses a problem that is not of spins 1/2. spins_cost
 * serves as EngineType.cost: it estimates the time and memory. */
bool spins_check_problem(const Problem *problem, Error *error);
bool spins_cost(const EngineType *type, const Demand *demand, Plan *plan, Error *error);

/* Opens a Sector with the dimensions of the trace's plan. The ranks of `comm` share the rows of its vectors.
 * `uses` says which of the Sector's operations will be called, by the PAULI_ flags of pauli_sector.h. */
bool spins_open_sector(const Trace *trace, Comm comm, unsigned uses, Sector *sector, Error *error);

#endif
