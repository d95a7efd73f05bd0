/* What the engines for exponentials of Pauli terms share: all but their tracer. These are an EngineType's
 * functions. */
#ifndef QIS_ENGINE_SPINS_SPINS_H
#define QIS_ENGINE_SPINS_SPINS_H

#include "engine/spins/tracer.h"

bool spins_take(const Problem *problem, Error *error);
bool spins_cost(const Tracer *tracer, const Demand *demand, Plan *plan, Error *error);
bool spins_open(const Tracer *tracer, Engine *engine, Error *error);
bool spins_evaluate(Engine *engine, const double *lambda, Request request, Averages *averages, Error *error);
void spins_close(Engine *engine);

/* Whether a series has kept to its bounds and its accuracy. */
bool spins_are_sound(const ThermalSums *sums, Request request);

#endif
