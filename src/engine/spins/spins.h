/* Spins 1/2 in terms of Pauli words (products of Pauli matrices), for the evaluation of
 * engine/algorithms/thermal/driver.h. The engines dense, chebyshev and typicality each add only their
 * TraceMethod. */
#ifndef QIS_ENGINE_SPINS_SPINS_H
#define QIS_ENGINE_SPINS_SPINS_H

#include "engine/algorithms/thermal/driver.h"
#include "engine/sector/pauli_sector.h"
#include "engine/spins/workload.h"

typedef struct {
    const Engine *engine;
    Algebra algebra;
    /* As sums of words: the operators that are predicted but not fitted, and each term's |F_j| */
    OperatorExpansions observed, absolutes;
    Correlators correlators; /* products of terms that approximate the Hessian; built when first needed */
    /* the best kind of Hessian that the correlators give at a bearable cost */
    CurvatureKind correlator_curvature;
    Workload workload; /* the operation counts of the present evaluation */
    double *weights;   /* weights[w] is the coefficient of word w in K = -beta H */
    Grid grid;         /* the process grid of a distributed eigensolver, opened when it is first needed */
    bool has_grid;
} PauliSystem;

extern const SpinRepresentation pauli_representation;

/* These serve as EngineType.takes, which refuses a problem that is not of spins 1/2, and as EngineType.cost,
 * which estimates the time and memory. */
bool spins_check_problem(const Problem *problem, Error *error);
bool spins_cost(const EngineType *type, const Demand *demand, Plan *plan, Error *error);

/* Opens a Sector with the dimensions of the trace's plan. The ranks of `comm` share the rows of its vectors.
 * `uses` holds the PAULI_ flags of pauli_sector.h. */
bool spins_open_sector(const Trace *trace, Comm comm, unsigned uses, Sector *sector, Error *error);

#endif
