/* The sectors of Pauli terms, for kubo.h. */
#ifndef QIS_ENGINE_KUBO_PAULIS_H
#define QIS_ENGINE_KUBO_PAULIS_H

#include "engine/kubo/kubo.h"
#include "engine/spins/workload.h"

/* Gets the work and the bytes of a rank. */
Plan kubo_plan_paulis(const Workload *workload, const GramJob *job);

/* As kubo_measure, for K with these weights of the active words. */
bool kubo_measure_paulis(const Engine *engine, const Workload *workload, const WordTerms *observed,
                         const double *weights, GramJob job, Pool *pool, Averages *averages, Error *error);

#endif
