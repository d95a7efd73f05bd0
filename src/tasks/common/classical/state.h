/* What the stages of a fit of classical spins share. Couplings are beta times the coefficients, and NaN for a
 * term that --sparse has left out. */
#ifndef QIS_TASKS_COMMON_CLASSICAL_STATE_H
#define QIS_TASKS_COMMON_CLASSICAL_STATE_H

#include "engine/classical/inquiry.h"
#include "method/stopping.h"
#include "run/task.h"

#define LEARNING_STATE "checkpoint/learning/"

/* These numbers are part of the file format. */
enum { PHASE_START, PHASE_ADMIT, PHASE_PRUNE, PHASE_PRUNE_FIELDS, PHASE_FIT, PHASE_SAMPLE };

typedef struct {
    int64_t phase, iterations, evaluations;
    double residual;
    int64_t sweeps, draws, draws_at_sweeps; /* a draw is one sampling, with random numbers of its own */
    double slope, length;                   /* of the last step between draws */
} LearningState;

typedef struct {
    Record *record;
    const Evaluator *evaluator;
    const Problem *problem;
    const Settings *settings;
    Notes *warnings;
    LearningState *state;
    double *couplings;
} Learning;

/* Fills the Learning that is the state of the stages. */
bool learning_open(TaskRun *run, Error *error);

/* Those of independent sites with the data's means. Terms that are out stay out. */
void learning_start_over(const Learning *self);

bool learning_inquire(const Learning *self, const double *couplings, Inquiry inquiry, Findings *findings,
                      Error *error);

/* Stores the couplings and the counts as the result so far. */
bool learning_publish(const Learning *self, Error *error);

/* The same, with a row of the trajectory. */
bool learning_log(const Learning *self, double objective, Error *error);

/* Both are for the couplings, and `covariance` may be NULL. */
bool learning_store_errors(const Learning *self, const double *errors, const double *covariance,
                           Error *error);

#endif
