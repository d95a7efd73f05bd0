/* The thermal values of a given Hamiltonian, whose coefficients are the problem's targets. */
#ifndef QIS_RUN_SIMULATION_H
#define QIS_RUN_SIMULATION_H

#include "run/run.h"

/* On every rank, before the engine opens. */
bool simulation_prepare(Run *run, Error *error);

bool simulation_run(Run *run, Error *error);

#endif
