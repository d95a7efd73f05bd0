/* What the stages of a task evaluate through. It is used on rank 0 alone, and hides the other ranks, the
 * checkpoints and the deadline. */
#ifndef QIS_ENGINE_EVALUATOR_H
#define QIS_ENGINE_EVALUATOR_H

#include "engine/engine.h"

typedef struct Evaluator {
    Engine *engine; /* a copy of the evaluator may be given another engine, which runs on rank 0 alone */
    Record *record; /* that the checkpoints are written from */
    void *context;
    /* Has all ranks answer a request. The record must be resumable whenever this is called. */
    bool (*call)(const struct Evaluator *evaluator, EngineCall *call, Error *error);
    /* Names what the next evaluations are for, as in "fitting", for the progress line. */
    void (*announce)(const struct Evaluator *evaluator, const char *activity);
    /* The seconds since the start of the run, earlier jobs included. */
    double (*seconds)(const struct Evaluator *evaluator);
} Evaluator;

/* The thermal averages at lambda. */
static inline bool evaluator_averages(const Evaluator *evaluator, const double *lambda,
                                      AveragesRequest request, Averages *averages, Error *error)
{
    EngineCall call = {
        REQUEST_AVERAGES,      lambda,           evaluator->engine->problem->count, CALL_ARGUMENTS(&request),
        CALL_RESULT(averages), .evaluations = 1, .can_be_postponed = true};
    return evaluator->call(evaluator, &call, error);
}

#endif
