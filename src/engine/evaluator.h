/* An Evaluator is the interface through which a task sends requests to its engine. It is used on rank 0
 * alone, and takes care of the other MPI ranks, the checkpoints and the job's deadline. */
#ifndef QIS_ENGINE_EVALUATOR_H
#define QIS_ENGINE_EVALUATOR_H

#include "engine/engine.h"

typedef struct Evaluator {
    Engine *engine; /* a copy of the evaluator may be given another engine, which runs on rank 0 alone */
    Record *record; /* the named arrays that hold the run's state, and are saved in checkpoints */
    void *context;  /* private data for the three functions below */
    /* Makes all ranks answer a request. A checkpoint may be written at any call, so `record` must then hold a
     * state from which the run can resume. */
    bool (*call)(const struct Evaluator *evaluator, EngineCall *call, Error *error);
    /* Sets the activity that the progress line shows during the next evaluations, such as "fitting". */
    void (*announce)(const struct Evaluator *evaluator, const char *activity);
    /* The seconds since the start of the run, earlier jobs included. */
    double (*seconds)(const struct Evaluator *evaluator);
} Evaluator;

/* Makes the engine compute ln Z and the thermal averages of the terms, for the terms' coefficients lambda. */
static inline bool evaluator_averages(const Evaluator *evaluator, const double *lambda,
                                      AveragesRequest request, Averages *averages, Error *error)
{
    EngineCall call = {
        REQUEST_AVERAGES,      lambda,           evaluator->engine->problem->count, CALL_ARGUMENTS(&request),
        CALL_RESULT(averages), .evaluations = 1, .can_be_postponed = true};
    return evaluator->call(evaluator, &call, error);
}

#endif
