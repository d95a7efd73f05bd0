/* The step to the minimum of the objective's quadratic model, the kinks of inequalities included. */
#ifndef QIS_METHOD_ACCELERATED_QUADRATIC_H
#define QIS_METHOD_ACCELERATED_QUADRATIC_H

#include "method/search.h"

/* The Hessian is that of the operators Fj / scale_j. It may be singular, and is changed. */
bool quadratic_step(const Search *search, double *hessian, double *step, Error *error);

#endif
