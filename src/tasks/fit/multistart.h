/* Minimises the chi^2 of a fit of curves from several starting points (--starts). Each "start" has its own
 * Descent, a Levenberg-Marquardt minimisation. Several starts step together as a batch, so that one call of
 * the engine serves them all and the MPI ranks can divide them. */
#ifndef QIS_TASKS_FIT_MULTISTART_H
#define QIS_TASKS_FIT_MULTISTART_H

#include "base/random.h"
#include "engine/curves/curves.h"
#include "method/squares/descent.h"
#include "options/settings.h"
#include "tasks/fit/minima.h"
#include "tasks/fit/whitening.h"

typedef struct {
    /* The caller sets these five members and `work_limit`. */
    Record *record;
    const Evaluator *evaluator;
    const Settings *settings;
    const Resolution *resolution; /* the current order of the expansion and nodes of the powder average */
    /* Further descents that begin at the model's first guess, for a search (spectrum_search.h). They follow
     * those of --starts. */
    size_t guess_copies;
    /* The number of data points, each counted with its weight in chi^2. multistart_open sets it to the plain
     * number, and a caller that lowers some weights updates it. */
    double effective_points;
    double work_limit; /* core-seconds that all evaluations may take, by the cost model; 0 for no limit */

    /* Set by the functions below */
    Pool pool;
    const Problem *problem;
    Squares least_squares; /* the sizes, bounds and tolerances that all descents share */
    /* Each point's sigma in chi^2 = sum of ((model - data) / sigma)^2. */
    double *sigmas;
    Whitening whitening;  /* for the points that are correlated, whose chi^2 is not such a sum */
    double rounding_chi2; /* a chi^2 so small that it is only rounding error */
    struct MultistartState {
        int64_t evaluations;        /* the evaluations of the curves so far, summed over all starts */
        double tolerance, accuracy; /* --tol and --accuracy of the job that ran the minimisations */
    } * state; /* points into the checkpoint in `record`, so that a resumed run has these */
    /* The number of descents: --starts and `guess_copies`, plus a spare. The spare begins only if the first
     * descent leaves a saddle point, and goes down the opposite side. */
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

/* Draws the free parameters of a random start. */
void multistart_draw(const Multistart *self, Random *random, double *point);

/* Restarts the first descent from the model's first guess, and the others from their random initial
 * points. */
void multistart_reset(const Multistart *self);

/* Divides `work`, in core-seconds, equally among the starts' totals in self->work. Each start may use an
 * equal part of `work_limit`, so the step at which a start stops does not depend on the number of ranks. */
void multistart_charge_work(const Multistart *self, double work);
/* Whether any start has used up its part of `work_limit`. */
bool multistart_is_out_of_work(const Multistart *self);

/* Steps until each minimisation has converged, reached --max-iterations or used up its part of `work_limit`.
 * The record always holds the best parameters so far. */
bool multistart_run(Multistart *self, Error *error);

/* Evaluates the curves at the first guess for `initial_curves`, unless there has been an evaluation.
 * multistart_run does that by itself if the first descent is still at that guess. */
bool multistart_evaluate_guess(Multistart *self, Error *error);

/* The descent with the lowest chi^2. */
Descent multistart_best(const Multistart *self);
/* The number of descents that have begun: --starts, plus one if the spare has. */
size_t multistart_count_started(const Multistart *self);
void multistart_warn_of_unconverged(const Multistart *self, Notes *warnings);

/* Evaluates the curves and the errors of their approximations at the best parameters, and fills
 * `answer`, `coefficients` and `jacobian` for them. */
bool multistart_evaluate_best(Multistart *self, Error *error);

/* Fills `column` with a number for each point, from parameter set `set` of the last evaluation: the
 * derivative by free parameter j, or model - data if j is the number of free parameters. Each is divided by
 * sigmas[point]. */
void multistart_weighted_column(const Multistart *self, size_t set, size_t j, const double *sigmas,
                                double *column);

#endif
