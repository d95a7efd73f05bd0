/* The methods qis, qis-sequential, parallel and sequential: iterative scaling and the approximate Bregman
 * projections, in the user's units. They follow the paper of Z. Ji, Classical and Quantum Iterative
 * Optimization Algorithms Based on Matrix Legendre-Bregman Projections. */
#ifndef QIS_METHOD_PAPER_SCALING_H
#define QIS_METHOD_PAPER_SCALING_H

#include "method/search.h"

/* Sets steps[j] to the change of lambda_j, for all terms moving at once. If the method asks for the averages
 * of the operators' positive and negative parts (WANT_PARTS), this is the step of the approximate Bregman
 * projection. Otherwise the update of quantum iterative scaling is used. */
void scaling_steps(const Search *search, const Averages *averages, double *steps);

#endif
