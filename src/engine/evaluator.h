/* The means to evaluate, as a stage of a job is handed them. It is used on rank 0 alone, and sees to the
 * other ranks, to checkpoints and to the deadline. */
#ifndef QIS_ENGINE_EVALUATOR_H
#define QIS_ENGINE_EVALUATOR_H

#include "engine/curves/curves.h"
#include "engine/expansion/expansion.h"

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

typedef struct Evaluator {
    Engine *engine; /* a copy of the evaluator may be given another, which is rank 0's own */
    void *context;
    bool (*evaluate)(const struct Evaluator *evaluator, const double *lambda, Request request,
                     Averages *averages, Error *error);
    /* With a job, begins one of the expansion's series; without, takes its next step. */
    bool (*expand)(const struct Evaluator *evaluator, Direction direction, const SeriesJob *job,
                   Error *error);
    /* A start from the inverse expansion, whatever the engine. */
    bool (*guess)(const struct Evaluator *evaluator, GuessRequest request, Guess *guess, Error *error);
    bool (*evaluate_curves)(const struct Evaluator *evaluator, const double *rows, CurveRequest request,
                            CurveAnswer *answer, Error *error);
    bool (*inquire)(const struct Evaluator *evaluator, const double *couplings, Inquiry inquiry,
                    Findings *findings, Error *error);
    /* Says what the next evaluations are for, as in "fitting". */
    void (*announce)(const struct Evaluator *evaluator, const char *activity);
    /* Since the run's start. */
    double (*seconds)(const struct Evaluator *evaluator);
} Evaluator;

#endif
