/* Warns of a susceptibility whose Curie constant does not suit the model, and suggests the cause: SI units
 * taken for cgs, or a mole of another number of sites. */
#ifndef QIS_TASKS_FIT_CURIE_H
#define QIS_TASKS_FIT_CURIE_H

#include "tasks/fit/multistart.h"

/* Call it after multistart_evaluate_best. Warns only of a curve that is fitted badly, or that is fitted with
 * implausible g factors. */
bool curie_explain(const Multistart *fit, Notes *warnings, Error *error);

#endif
