/* The state of a fit of classical spins, by the pseudolikelihood or by Monte Carlo. A coupling is beta
 * times a term's coefficient, or NaN for a term that --sparse has left out. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_STATE_H
#define QIS_TASKS_COMMON_CLASSICAL_STATE_H

#include "engine/classical/request.h"
#include "run/task.h"

/* The prefix of the checkpoint's entries for this fit. */
#define CLASSICAL_STATE "checkpoint/learning/"

/* The steps that a fit goes through. With --sparse, it alternates between PHASE_ADD_TERMS and
 * PHASE_DROP_TERMS; only PHASE_DROP_FIELDS may drop single-site terms. PHASE_FIT maximises the
 * pseudolikelihood, and PHASE_SAMPLE goes on with Monte Carlo. These numbers are part of the file format. */
enum { PHASE_START, PHASE_ADD_TERMS, PHASE_DROP_TERMS, PHASE_DROP_FIELDS, PHASE_FIT, PHASE_SAMPLE };

/* The part of the state that is checkpointed, besides the couplings. */
typedef struct {
    int64_t phase, iterations, evaluations; /* a PHASE_ value, and the steps and evaluations so far */
    /* For the pseudolikelihood, the largest component of the gradient per shot. For Monte Carlo, the largest
     * |sampled mean - measured mean|. */
    double residual;
    /* A sampling is one Monte Carlo estimate of the terms' means. These count the sweeps per sampling, the
     * samplings so far, and the samplings since `sweeps` was last increased. */
    int64_t sweeps, samplings, samplings_at_sweeps;
    /* For the last Monte Carlo step: the rate at which the objective fell at the step's start, and the step's
     * length as a multiple of the Newton step. */
    double slope, length;
} ClassicalFitState;

typedef struct {
    Record *record;
    const Evaluator *evaluator; /* passes requests to the engine on all ranks */
    const Problem *problem;
    const Settings *settings;
    Notes *warnings;
    ClassicalFitState *state; /* the phase and the counters; points into the checkpoint in `record` */
    double *couplings;        /* beta * coefficient for each term, or NaN; kept in the checkpoint */
} ClassicalFit;

/* Initialises the ClassicalFit in run->state, from the checkpoint if there is one. */
bool classical_fit_open(TaskRun *run, Error *error);

/* Has the engine answer the request at these couplings, on all ranks. */
bool classical_evaluate(const ClassicalFit *self, const double *couplings, ClassicalRequest request,
                        ClassicalResult *result, Error *error);

/* Stores the couplings, the counters and the residual in the record, as the result so far. */
bool classical_store_result(const ClassicalFit *self, Error *error);

/* Stores the result so far, and adds a row to the history of the iterations (common/trajectory.h). */
bool classical_log_iteration(const ClassicalFit *self, double objective, Error *error);

/* Stores the error bars and the covariance of the coefficients. `errors` and `covariance` refer to the
 * couplings, which are beta * coefficient; `covariance` may be NULL. */
bool classical_store_errors(const ClassicalFit *self, const double *errors, const double *covariance,
                            Error *error);

#endif
