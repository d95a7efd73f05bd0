/* Chooses where the search for lambda = -beta * coefficients starts. Newton's method takes its first guess
 * and its first Hessian from a linked-cluster expansion, which fits small clusters to the data, if that costs
 * less than one evaluation of the whole system. Below, scale_j is the size of term j (OperatorSpectra.scale),
 * so lambda_j scale_j is a dimensionless coupling. */
#ifndef QIS_TASKS_COMMON_SEARCH_STARTING_POINT_H
#define QIS_TASKS_COMMON_SEARCH_STARTING_POINT_H

#include "engine/evaluator.h"
#include "method/search.h"

/* The arguments of REQUEST_FIRST_GUESS, which asks the cluster expansion for a first guess. */
typedef struct {
    double accuracy; /* the error allowed in each lambda_j scale_j */
    double work;     /* the core-seconds that the expansion may take */
} GuessRequest;

/* The result of REQUEST_FIRST_GUESS. Either array is NULL if it could not be computed. */
typedef struct {
    Pool pool;
    double *lambda, *hessian; /* the guess, and an estimate of the Hessian of ln Z there */
    double truncation;        /* the largest truncation error of any lambda_j scale_j */
} FirstGuess;

/* Looks for a first guess, before the first evaluation. That evaluation will use `samples` random vectors (0
 * for an exact engine). If a guess is worth computing and is found, fills `guess` and makes it the search's
 * trial point. */
bool starting_point_find(Search *search, const Evaluator *evaluator, size_t samples, FirstGuess *guess,
                         Record *record, Error *error);

/* Call after the first evaluation at a guess. If the objective there is clearly above the largest value that
 * it can have at lambda = 0, this restarts the search from zero and returns true. */
bool starting_point_reject(Search *search, Record *record);

/* Call after each evaluation with random vectors. Returns true if the guess's truncation error is far below
 * the sampling noise, and the sampled averages agree with the data to within that noise. The guess then stays
 * the trial point, since a step would only add noise. */
bool starting_point_is_confirmed(Search *search, Record *record);

#endif
