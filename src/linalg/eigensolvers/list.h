/* The eigensolvers by name, and the choice among them. */
#ifndef QIS_LINALG_EIGENSOLVERS_LIST_H
#define QIS_LINALG_EIGENSOLVERS_LIST_H

#include "linalg/eigensolvers/eigensolver.h"

/* The list begins with "auto", which is found as NULL. */
const char *eigensolver_name(size_t index);
bool eigensolver_find(const char *name, const Eigensolver **solver, Error *error);

/* The fastest for matrices of this order that all the ranks would share. */
const Eigensolver *eigensolver_choose(size_t order, int ranks);

#endif
