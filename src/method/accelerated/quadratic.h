/* Newton's step: the step to the minimum of the quadratic model of the objective (method/search.h). An
 * inequality lower_j <= <Fj> <= upper_j gives the objective a kink at lambda_j = 0, which the model keeps; an
 * active-set method then finds the minimum. */
#ifndef QIS_METHOD_ACCELERATED_QUADRATIC_H
#define QIS_METHOD_ACCELERATED_QUADRATIC_H

#include "method/search.h"

/* Fills `step` with the change of lambda. `hessian` is the Hessian for the operators Fj / scale_j, where
 * scale_j is the size of term j. It may be singular; a regularisation is added to it in place. */
bool quadratic_step(const Search *search, double *hessian, double *step, Error *error);

#endif
