/* Predicts the means of the tested observables (patches.h) in the fitted state, with the kind of engine that
 * has made the fit. A second engine is opened for that, so the tests have no effect on the fit itself. */
#ifndef QIS_TASKS_COMMON_CHECK_PREDICTIONS_H
#define QIS_TASKS_COMMON_CHECK_PREDICTIONS_H

#include "engine/evaluator.h"
#include "tasks/common/check/patches.h"

typedef struct {
    size_t samples;   /* the random vectors of an engine that samples, or 0 */
    double most_work; /* the core-seconds that an expansion may take */
} PredictionEffort;

/* Sets each prediction that is NaN, and puts how far it may be off into `tolerances`. errors[a] is about the
 * standard error of observable a, which tells an expansion how accurate to be. */
bool predictions_find(const Evaluator *evaluator, const double *lambda, TestedObservables *observables,
                      const double *errors, PredictionEffort effort, double *tolerances, Error *error);

/* Collective. Answers the REQUEST_PREDICTIONS that predictions_find makes. */
bool predictions_answer(Engine *engine, EngineCall *call, Error *error);

#endif
