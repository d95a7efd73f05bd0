/* Minimises the chi^2 of a fit of curves from several starting points (--starts). Each start has its own
 * Descent, a Levenberg-Marquardt minimisation. They step side by side, so that one evaluation serves
 * several starts and the ranks can share them. */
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
    Squares least_squares;
    /* A point's residual is (model - data) / sigma. */
    double *sigmas;
    double rounding_chi2; /* a chi^2 so small that it is only rounding error */
    struct MultistartState {
        int64_t evaluations;
        double tolerance, accuracy; /* --tol and --accuracy of the job that ran the minimisations */
    } * state;
    size_t count; /* --starts plus a spare descent, which begins only if the first one meets a saddle point */
    Descent *descents;      /* views of their states in the record */
    double *work;           /* the core-seconds that each start has used */
    double *initial_curves; /* the model's curves at the first guess */
    /* Where each descent stands */
    LocalMinimum *minima;
    /* Scratch space: all coefficients of the model, for each start of a batch; and the Jacobian of the
     * residuals by columns, with the residuals as its last column. */
    double *coefficients, *jacobian;
    CurveAnswer answer; /* the curves of the last evaluation */
} Multistart;

/* Takes up the minimisations in the record, or begins them. `restarts` says that chi^2 has changed since
 * they were saved. The caller frees the pool, also if this fails. */
bool multistart_open(Multistart *self, bool restarts, Error *error);

/* Restarts each minimisation from where it stands, after chi^2 has changed. */
void multistart_restart(const Multistart *self);

/* Restarts from the first guess and the random initial points. */
void multistart_reset(const Multistart *self);

/* Charges these core-seconds to all starts in equal parts. Each start has its own share of the work limit,
 * so that it ends at the same point on any number of ranks. */
void multistart_charge_work(const Multistart *self, double work);
bool multistart_is_out_of_work(const Multistart *self);

/* Steps until each minimisation has converged, reached --max-iterations or used up its work. The record
 * always holds the best parameters so far. */
bool multistart_run(Multistart *self, Error *error);

Descent multistart_best(const Multistart *self);
size_t multistart_count_started(const Multistart *self);
void multistart_warn_of_unconverged(const Multistart *self, Notes *warnings);

/* Evaluates the curves and the errors of their approximations at the best parameters, and fills
 * `answer`, `coefficients` and `jacobian` for them. */
bool multistart_evaluate_best(Multistart *self, Error *error);

#endif
