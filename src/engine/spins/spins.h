/* Spins 1/2 as Pauli words, for the thermal driver (engine/algorithms/thermal/driver.h). The engines dense,
 * chebyshev and typicality each add only their TraceMethod. */
#ifndef QIS_ENGINE_SPINS_SPINS_H
#define QIS_ENGINE_SPINS_SPINS_H

#include "engine/algorithms/thermal/driver.h"
#include "engine/sector/pauli_sector.h"
#include "engine/spins/workload.h"

typedef struct {
    const Engine *engine;
    Algebra algebra;
    OperatorExpansions observed, absolutes;
    Correlators correlators;            /* built when they are first needed */
    CurvatureKind correlator_curvature; /* the best that they can give at a bearable cost */
    Workload workload;                  /* of the present evaluation */
    double *weights;                    /* of the active words in K */
    Grid grid;                          /* of a distributed eigensolver, opened when it is first needed */
    bool has_grid;
} PauliSystem;

extern const SpinRepresentation pauli_representation;

/* The `takes` and `cost` of an EngineType. */
bool spins_check_problem(const Problem *problem, Error *error);
bool spins_cost(const EngineType *type, const Demand *demand, Plan *plan, Error *error);

/* Opens the sectors of the trace's plan, whose rows the ranks of `comm` share, for the uses of
 * pauli_sector.h. */
bool spins_open_sector(const Trace *trace, Comm comm, unsigned uses, Sector *sector, Error *error);

#endif
