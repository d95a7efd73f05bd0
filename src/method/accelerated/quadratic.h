/* Newton's step: the step to the minimum of the objective's quadratic model. An inequality gives the
 * objective a kink at lambda_j = 0, which the model keeps; an active-set method then finds the minimum. */
#ifndef QIS_METHOD_ACCELERATED_QUADRATIC_H
#define QIS_METHOD_ACCELERATED_QUADRATIC_H

#include "method/search.h"

/* `hessian` is that of the operators Fj / scale_j. It may be singular; a regularisation is added to it in
 * place. */
bool quadratic_step(const Search *search, double *hessian, double *step, Error *error);

#endif
