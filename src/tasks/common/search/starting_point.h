/* Chooses where the search for lambda starts. Newton's method starts from the result of the inverse
 * linked-cluster expansion, and takes its first Hessian from there, if that costs less than one
 * evaluation. */
#ifndef QIS_TASKS_COMMON_SEARCH_STARTING_POINT_H
#define QIS_TASKS_COMMON_SEARCH_STARTING_POINT_H

#include "engine/evaluator.h"
#include "method/search.h"

typedef struct {
    double accuracy; /* of lambda_j scale_j, the dimensionless coupling */
    double work;     /* the core-seconds that the expansion may take */
} GuessRequest;

/* The result of REQUEST_FIRST_GUESS. Either array is NULL if it could not be computed. */
typedef struct {
    Pool pool;
    double *lambda, *hessian;
    double truncation; /* the largest truncation error of any lambda_j scale_j */
} FirstGuess;

/* Call before the first evaluation, which will use `samples` random vectors (0 for an exact engine). If a
 * guess is worth computing and is found, this fills it and makes it the search's trial point. */
bool starting_point_find(Search *search, const Evaluator *evaluator, size_t samples, FirstGuess *guess,
                         Record *record, Error *error);

/* Call after the first evaluation at a guess. If the objective there is above that at lambda = 0, this
 * restarts the search from zero and returns true. */
bool starting_point_reject(Search *search, Record *record);

/* Call after each evaluation with random vectors. Returns true if the guess is far more precise than their
 * noise, and agrees with them. The guess then stays the trial point, since a step would only add noise. */
bool starting_point_is_confirmed(Search *search, Record *record);

#endif
