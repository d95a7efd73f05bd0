/* The state of a fit of classical spins, by the pseudolikelihood or by Monte Carlo. A coupling is beta
 * times a term's coefficient, or NaN for a term that --sparse has left out. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_STATE_H
#define QIS_TASKS_COMMON_CLASSICAL_STATE_H

#include "engine/classical/request.h"
#include "run/task.h"

#define CLASSICAL_STATE "checkpoint/learning/"

/* The phases of a fit. With --sparse, it alternately adds terms and drops them, and at last drops fields
 * too. Then it minimises the pseudolikelihood loss, and may go on with Monte Carlo. These numbers are part
 * of the file format. */
enum { PHASE_START, PHASE_ADD_TERMS, PHASE_DROP_TERMS, PHASE_DROP_FIELDS, PHASE_FIT, PHASE_SAMPLE };

/* The part of the state that is checkpointed, besides the couplings. */
typedef struct {
    int64_t phase, iterations, evaluations;
    double residual;
    /* The sweeps of one Monte Carlo sampling, the samplings so far, and those since the sweeps were last
     * increased. */
    int64_t sweeps, samplings, samplings_at_sweeps;
    /* the last step's initial slope, and its length in Newton steps */
    double slope, length;
} ClassicalFitState;

typedef struct {
    Record *record;
    const Evaluator *evaluator;
    const Problem *problem;
    const Settings *settings;
    Notes *warnings;
    ClassicalFitState *state;
    double *couplings;
} ClassicalFit;

/* Initialises the ClassicalFit in run->state, from the checkpoint if there is one. */
bool classical_fit_open(TaskRun *run, Error *error);

bool classical_evaluate(const ClassicalFit *self, const double *couplings, ClassicalRequest request,
                        ClassicalResult *result, Error *error);

/* Stores the couplings, the counters and the residual in the record, as the result so far. */
bool classical_store_result(const ClassicalFit *self, Error *error);

/* Stores the result so far, and adds a row to the trajectory. */
bool classical_log_iteration(const ClassicalFit *self, double objective, Error *error);

/* Takes the errors and the covariance (or NULL) of the couplings, and stores those of the coefficients. */
bool classical_store_errors(const ClassicalFit *self, const double *errors, const double *covariance,
                            Error *error);

#endif
