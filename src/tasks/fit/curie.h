/* Warns of a susceptibility whose Curie constant disagrees with the model's, and suggests the cause: SI units
 * taken for cgs, or a wrong number of sites per formula unit (--per). */
#ifndef QIS_TASKS_FIT_CURIE_H
#define QIS_TASKS_FIT_CURIE_H

#include "tasks/fit/multistart.h"

/* Call this after multistart_evaluate_best. Warns only of a curve that is fitted badly, or that is fitted
 * with implausible g factors. */
bool warn_of_curie_constants(const Multistart *fit, Notes *warnings, Error *error);

#endif
