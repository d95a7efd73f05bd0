/* Finds an eigensolver by its name, or chooses one automatically. */
#ifndef QIS_LINALG_EIGENSOLVERS_LIST_H
#define QIS_LINALG_EIGENSOLVERS_LIST_H

#include "linalg/eigensolvers/eigensolver.h"

/* eigensolver_name gives the name of solver number `index`, or NULL past the last one. Name 0 is "auto", for
 * which eigensolver_find gives a NULL solver. */
const char *eigensolver_name(size_t index);
bool eigensolver_find(const char *name, const Eigensolver **solver, Error *error);

/* The fastest solver for a matrix of this order when all the ranks can work on it together. */
const Eigensolver *eigensolver_choose(size_t order, int ranks);

#endif
