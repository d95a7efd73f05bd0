/* Where a search begins. Newton's method starts from the inverse expansion where that is cheaper than an
 * evaluation, and takes its first matrix from there. */
#ifndef QIS_TASKS_COMMON_SEARCH_HEAD_START_H
#define QIS_TASKS_COMMON_SEARCH_HEAD_START_H

#include "engine/evaluator.h"
#include "method/search.h"

typedef struct {
    double accuracy; /* of lambda times its scale */
    double work;     /* the most core-seconds */
} GuessRequest;

/* Each array is NULL if it could not be had. */
typedef struct {
    Pool pool;
    double *lambda, *hessian;
    double truncation; /* the largest, of lambda times its scale */
} Guess;

/* Before the first evaluation, which takes `samples`. Sets the trial, and fills the guess if it is the start.
 */
bool head_start_find(Search *search, const Evaluator *evaluator, size_t samples, Guess *guess, Record *record,
                     Error *error);

/* After that evaluation: whether the guess was worse than zero. Then the search starts there. */
bool head_start_withdraw(Search *search, Record *record);

/* After each evaluation: whether random vectors have confirmed a start that is far more precise than they
 * are. Then it stays the trial, since following them would only add their noise. */
bool head_start_holds(Search *search, Record *record);

#endif
