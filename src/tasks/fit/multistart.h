/* Minimises the chi^2 of a fit of curves from several starting points (--starts). Each "start" has its own
 * Descent, a Levenberg-Marquardt minimisation. Several starts step together as a batch, so that one call of
 * the engine serves them all and the MPI ranks can divide them. */
#ifndef QIS_TASKS_FIT_MULTISTART_H
#define QIS_TASKS_FIT_MULTISTART_H

#include "engine/curves/curves.h"
#include "method/squares/descent.h"
#include "options/settings.h"
#include "tasks/fit/minima.h"

typedef struct {
    /* Set by the caller */
    Record *record;
    const Evaluator *evaluator;
    const Settings *settings;
    const Resolution *resolution; /* the current order of the expansion and nodes of the powder average */
    double effective_points; /* the sum of the points' weights; their number, unless the caller changes it */
    double work_limit; /* core-seconds that all evaluations may take, by the cost model; 0 for no limit */

    Pool pool;
    const Problem *problem;
    Squares least_squares; /* the sizes, bounds and tolerances that all descents share */
    /* Each point's sigma in chi^2 = sum of ((model - data) / sigma)^2. */
    double *sigmas;
    double rounding_chi2; /* a chi^2 so small that it is only rounding error */
    struct MultistartState {
        int64_t evaluations;
        double tolerance, accuracy; /* --tol and --accuracy of the job that ran the minimisations */
    } * state;
    /* the number of descents: --starts, plus a spare that begins only if the first meets a saddle point */
    size_t count;
    Descent *descents;      /* one per start; each points into the checkpoint in the record */
    double *work;           /* the core-seconds that each start has used */
    double *initial_curves; /* the model's curves at the first guess */
    /* The current parameters and chi^2 of each descent */
    LocalMinimum *minima;
    /* Scratch space. `coefficients` holds the values of all rows of the model, for each start of a batch.
     * jacobian[j * points + i] is the derivative of residual i by free parameter j; a last column holds the
     * residuals. */
    double *coefficients, *jacobian;
    CurveAnswer answer; /* the curves of the last evaluation */
} Multistart;

/* Resumes the minimisations that the record holds, or begins them. `restarts` says that chi^2 has changed
 * since they were saved. The caller frees the pool, also if this fails. */
bool multistart_open(Multistart *self, bool restarts, Error *error);

/* Restarts each minimisation from its current parameters, after chi^2 has changed. */
void multistart_restart(const Multistart *self);

/* Restarts from the first guess and the random initial points. */
void multistart_reset(const Multistart *self);

/* Charges these core-seconds to all starts in equal parts. Each start has its own share of the work limit,
 * so the step at which a start stops does not depend on the number of ranks. */
void multistart_charge_work(const Multistart *self, double work);
bool multistart_is_out_of_work(const Multistart *self);

/* Steps until each minimisation has converged, reached --max-iterations or used up its part of `work_limit`.
 * The record always holds the best parameters so far. */
bool multistart_run(Multistart *self, Error *error);

/* The descent with the lowest chi^2. */
Descent multistart_best(const Multistart *self);
size_t multistart_count_started(const Multistart *self);
void multistart_warn_of_unconverged(const Multistart *self, Notes *warnings);

/* Evaluates the curves and the errors of their approximations at the best parameters, and fills
 * `answer`, `coefficients` and `jacobian` for them. */
bool multistart_evaluate_best(Multistart *self, Error *error);

#endif
