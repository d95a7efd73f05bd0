#include "tasks/fit/curve_fit.h"

#include <math.h>

#include "base/vector.h"
#include "model/curves/instrument.h"
#include "stats/goodness.h"
#include "tasks/curve/refinement.h"
#include "tasks/fit/chi2_profile.h"
#include "tasks/fit/curie.h"
#include "tasks/fit/fit_verdict.h"
#include "tasks/fit/point_weights.h"
#include "tasks/fit/spectrum_search.h"
#include "tasks/fit/standard_frame.h"

/* A minimisation may stop within this fraction of an error bar from the minimum. More precision would be
 * wasted, since the cluster expansion and the powder average may shift a parameter by a fifth of its error
 * bar. */
static const double STOPPING_FRACTION = 0.01;

/* A point whose truncation error exceeds this fraction of the data's scatter calls for finer
 * approximations, and is named in a warning. */
static const double SCATTER_FRACTION = 0.5;

/* With the cluster expansion and --max-work, the minimisations end after max(WORK_LIMIT_FACTOR * max-work,
 * LEAST_WORK_LIMIT) core-seconds. */
static const double WORK_LIMIT_FACTOR = 2, LEAST_WORK_LIMIT = 0.5;

/* If a finite model has at least this many sites, and a curve is given per mole of fewer sites than the model
 * has, then the model is probably a piece of an extended lattice. */
enum { FEWEST_LATTICE_SITES = 6 };

/* The two approximations: the order of the cluster expansion, and the directions of the powder average. */
enum { EXPANSION, POWDER, APPROXIMATIONS };

typedef struct {
    Multistart multistart; /* the minimisations of chi^2, one from each starting point */
    PointWeights weights;  /* lowers the weight in chi^2 of points too cold for the cluster expansion */
    /* The points are so cold that the expansion would not converge for couplings stronger than the fitted
     * ones, so the fit could not try those. */
    bool only_weak_couplings;
    Refinement refinement;    /* chooses the expansion's order and the powder average's nodes */
    FitCovariance covariance; /* the error bars at the best minimum */
    double *allowed_errors;   /* the truncation error that each point may have */
    /* [kind][j]: how far the error of that approximation may move free parameter j */
    double *shifts[APPROXIMATIONS];
    /* Scratch space: each point's approximation error divided by the sigma that chi^2 uses for that point */
    double *scaled_errors;
    bool *is_left_out; /* whether each point is too cold for the expansion */
    /* the minimisation with the lowest chi^2 has run out of iterations or of --max-work */
    bool is_unconverged;
    bool is_short_of_accuracy; /* some parameter is less accurate than was asked for */
} CurveFit;

static void curve_fit_free(CurveFit *self)
{
    pool_free(&self->covariance.pool);
    pool_free(&self->multistart.pool);
}

/* Finds whether the expansion's order and the powder average are too coarse, by their errors in the
 * parameters and in the points. With --accuracy, only the errors in the parameters count. */
static bool assess_approximations(CurveFit *self, bool is_too_coarse[APPROXIMATIONS], Error *error)
{
    const Curves *curves = &self->multistart.problem->curves;
    const FitCovariance *covariance = &self->covariance;
    const double *errors[] = {self->multistart.answer.order_errors, self->multistart.answer.powder_errors},
                 *sigmas = self->multistart.sigmas;
    for (size_t kind = 0; kind < APPROXIMATIONS; kind++) {
        for (size_t i = 0; i < curves->count; i++)
            self->scaled_errors[i] = isinf(sigmas[i]) ? 0 : errors[kind][i] / sigmas[i];
        TRY(fit_covariance_shifts(covariance, &self->multistart.whitening, self->scaled_errors,
                                  self->shifts[kind], error));
    }
    const bool follows_errors = self->refinement.engine->options.expansion.accuracy == 0;
    bool leaves_out = false;
    for (size_t i = 0; self->weights.curves && i < curves->fitted_count; i++)
        leaves_out |= self->is_left_out[i] = point_is_left_out(&self->weights, i);
    /* A parameter that the included points leave undetermined might have been fixed by the points that
     * were left out, so its truncation error is infinite. */
    self->only_weak_couplings = leaves_out && point_weights_range_is_narrow(&self->weights);
    is_too_coarse[EXPANSION] = self->is_short_of_accuracy = leaves_out && follows_errors;
    for (size_t j = 0; j < curves->free_count; j++) {
        if (leaves_out && (self->only_weak_couplings || fit_covariance_is_flat(covariance, j)))
            self->shifts[EXPANSION][j] = INFINITY;
        const double by_order = self->shifts[EXPANSION][j], by_nodes = self->shifts[POWDER][j],
                     error_bar = isinf(covariance->variance) ? 0 : covariance->errors[j];
        if (isinf(by_order) ||
            by_order + by_nodes >
                refinement_accuracy(&self->refinement, fit_parameter_size(covariance, j), error_bar))
            self->is_short_of_accuracy = is_too_coarse[by_nodes > by_order ? POWDER : EXPANSION] = true;
    }
    curve_rms_values(curves, curves->values, self->allowed_errors);
    vector_fill(self->allowed_errors + curves->fitted_count, INFINITY, curves->count - curves->fitted_count);
    for (size_t i = 0; i < curves->fitted_count; i++) {
        const double sigma = (self->weights.errors ? self->weights.errors : sigmas)[i],
                     scatter = isinf(covariance->variance) ? 0 : sqrt(covariance->variance) * sigma;
        self->allowed_errors[i] = fmax(refinement_accuracy(&self->refinement, self->allowed_errors[i], 0),
                                       SCATTER_FRACTION * scatter);
        if (errors[EXPANSION][i] + errors[POWDER][i] > self->allowed_errors[i] && follows_errors)
            is_too_coarse[errors[POWDER][i] > errors[EXPANSION][i] ? POWDER : EXPANSION] = true;
    }
    return true;
}

/* At a new order of the expansion, sets the points' weights from their truncation errors at the best
 * parameters so far. */
static bool weigh_points_at_new_order(CurveFit *self, Error *error)
{
    const int order = self->refinement.resolution.order;
    if (!order)
        return true;
    if (self->weights.state->order != order) {
        TRY(multistart_evaluate_best(&self->multistart, error));
        multistart_charge_work(&self->multistart, self->refinement.engine->work);
        point_weights_begin(&self->weights, order, self->multistart.answer.order_errors);
        multistart_restart(&self->multistart);
    }
    self->multistart.effective_points = point_weights_sum(&self->weights);
    return true;
}

static bool compute_covariance(CurveFit *self, Error *error)
{
    const Multistart *multistart = &self->multistart;
    pool_free(&self->covariance.pool);
    self->covariance = (FitCovariance){.problem = multistart->problem,
                                       .rows = multistart->coefficients,
                                       .units = multistart->least_squares.units,
                                       .columns = multistart->jacobian,
                                       .points = multistart->effective_points};
    return fit_covariance_find(&self->covariance, error);
}

/* Refines the approximations or revises the points' weights in chi^2, if either is needed, and then restarts
 * the minimisations. With WEIGHTS_INEXACT, the weights are revised only once no refinement is left to
 * make. */
static bool refine_or_reweigh(CurveFit *self, const bool is_too_coarse[APPROXIMATIONS], bool *has_changed,
                              Error *error)
{
    Multistart *multistart = &self->multistart;
    const double *truncations = self->multistart.answer.order_errors;
    const WeightsStatus status =
        self->weights.curves ? point_weights_check(&self->weights, truncations, self->covariance.variance)
                             : WEIGHTS_UNCHANGED;
    *has_changed = false;
    if (status == WEIGHTS_UNCHANGED || status == WEIGHTS_INEXACT)
        TRY(refinement_advance(&self->refinement, is_too_coarse[EXPANSION], is_too_coarse[POWDER],
                               has_changed, error));
    if (!*has_changed && status != WEIGHTS_UNCHANGED) {
        point_weights_revise(&self->weights, status, truncations, self->covariance.variance);
        *has_changed = true;
    }
    multistart_charge_work(multistart, *has_changed ? self->refinement.engine->work : 0);
    if (*has_changed)
        (status == WEIGHTS_FIT_OUT_OF_RANGE ? multistart_reset : multistart_restart)(multistart);
    return true;
}

/* Minimises chi^2, and repeats that with finer approximations or revised weights until neither changes. */
static bool minimise_and_refine(CurveFit *self, Error *error)
{
    Multistart *multistart = &self->multistart;
    const ExpansionOptions *options = &self->refinement.engine->options.expansion;
    if (refinement_is_needed(&self->refinement) && options->accuracy == 0 && !options->order)
        multistart->least_squares.residual_fraction = STOPPING_FRACTION;
    if (self->refinement.resolution.order) {
        multistart->work_limit =
            fmax(WORK_LIMIT_FACTOR * options->most_work, options->most_work > 0 ? LEAST_WORK_LIMIT : 0);
        TRY(point_weights_open(&self->weights, &multistart->problem->curves, multistart->sigmas,
                               multistart->record, &multistart->pool, error));
        self->weights.must_be_exact = multistart->least_squares.residual_fraction == 0;
    }
    for (bool has_changed = true; has_changed;) {
        bool is_too_coarse[APPROXIMATIONS] = {false, false};
        TRY(weigh_points_at_new_order(self, error) && multistart_run(multistart, error) &&
            multistart_evaluate_best(multistart, error) && compute_covariance(self, error) &&
            assess_approximations(self, is_too_coarse, error));
        self->is_unconverged = multistart_best(multistart).head->phase == DESCENT_STEPPING;
        if (self->is_unconverged)
            return true;
        TRY(refine_or_reweigh(self, is_too_coarse, &has_changed, error));
    }
    return true;
}

/* Whether --max-work was used up while the best minimisation had not converged. */
static bool ran_out_of_work(const CurveFit *self)
{
    return self->is_unconverged && multistart_is_out_of_work(&self->multistart);
}

/* Stores as result/truncation how far the two approximations together may have moved each parameter. */
static bool store_truncations(const CurveFit *self, Error *error)
{
    Record *record = self->multistart.record;
    const Problem *problem = self->multistart.problem;
    double *truncations = record_put(record, "result/truncation", ENTRY_REAL, VECTOR(problem->count), NULL);
    TRY(record_check(record, error));
    for (size_t j = 0; j < problem->curves.free_count; j++)
        truncations[problem->curves.free[j]] =
            ran_out_of_work(self) ? INFINITY : self->shifts[EXPANSION][j] + self->shifts[POWDER][j];
    return true;
}

static bool store_result(const CurveFit *self, Error *error)
{
    Record *record = self->multistart.record;
    const Problem *problem = self->multistart.problem;
    const Curves *curves = &problem->curves;
    const CurveAnswer *answer = &self->multistart.answer;
    double *fitted = record_put(record, "result/curve", ENTRY_REAL, VECTOR(curves->count), NULL);
    TRY(!refinement_is_needed(&self->refinement) || store_truncations(self, error));
    double *jacobian =
        record_put(record, "result/jacobian", ENTRY_REAL, TABLE(curves->count, problem->count), NULL);
    record_put(record, "result/coefficient", ENTRY_REAL, VECTOR(problem->count),
               self->multistart.coefficients);
    record_put_integer(record, "points", (int64_t)curves->fitted_count);
    TRY(record_check(record, error));
    for (size_t i = 0; i < curves->count; i++) {
        const double *numbers = answer->numbers + i * answer->width;
        fitted[i] = numbers[0];
        for (size_t j = 0; j < curves->free_count; j++)
            jacobian[i * problem->count + curves->free[j]] = numbers[1 + j];
    }
    return fit_covariance_store(&self->covariance, record, error) &&
           standard_frame_store(&self->covariance, record, error) &&
           refinement_store(&self->refinement, answer, "result/curve_truncation", error);
}

/* Warns if the model seems to be a finite piece of an extended lattice, since the error bars do not include
 * the effect of its size. */
static void warn_of_finite_size(const CurveFit *self, Notes *warnings)
{
    const Problem *problem = self->multistart.problem;
    const bool is_lattice = record_find(self->multistart.record, "problem/lattice/positions");
    bool is_for_fewer = false;
    for (size_t curve = 0; curve < problem->curves.curve_count; curve++)
        is_for_fewer |= problem->curves.quantities[curve] != QUANTITY_VALUE &&
                        problem->curves.per[curve] < problem->sites;
    if (is_for_fewer && !problem->torus.sites && (is_lattice || problem->sites >= FEWEST_LATTICE_SITES))
        notes_add(warnings,
                  "the model has only %d sites. If the sample is an extended lattice, that finite size is a "
                  "systematic error which the error bars do not include. Compare the fit on a larger "
                  "lattice, or on an infinite one with --engine expansion",
                  problem->sites);
}

static bool warn_and_store_minima(const CurveFit *self, Notes *warnings, Error *error)
{
    const Multistart *multistart = &self->multistart;
    const size_t starts = multistart_count_started(multistart);
    TRY(refinement_warn_of_left_out(&self->refinement, self->is_left_out, warnings, error) &&
        refinement_warn_of_points(&self->refinement, &multistart->answer, self->allowed_errors, false,
                                  warnings, error));
    if (self->only_weak_couplings)
        notes_add(warnings, "even the hottest points are close to the lowest temperature that the expansion "
                            "reaches, so stronger couplings could not be tried, and the result may be off by "
                            "any amount. Add hotter points, or fit a finite lattice with an exact engine");
    refinement_explain(&self->refinement, warnings);
    refinement_warn_of_molecular_field(&self->refinement, &multistart->answer, warnings);
    standard_frame_warn_of_sign(multistart->record, warnings);
    warn_of_finite_size(self, warnings);
    multistart_warn_of_unconverged(multistart, warnings);
    return warn_of_curie_constants(multistart, warnings, error) &&
           fit_covariance_explain(&self->covariance, warnings, error) &&
           chi2_profile_check(&self->covariance, multistart, warnings, error) &&
           ((starts == 1 && !multistart->guess_copies) ||
            minima_store(multistart->minima, multistart->count, starts, multistart->rounding_chi2,
                         &self->covariance, multistart->record, warnings, error));
}

bool curve_fit_run(TaskRun *run, Error *error)
{
    static const char *const outdated[] = {
        "result/error",  "result/cov",      "result/correlation", "result/curve", "result/truncation",
        "result/minima", "result/jacobian", "truncation",         "minima",       "result/validation",
        "validation",    "chi_squared",     "degrees_of_freedom", "aic",          "scatter_aic",
        "error_scale",   "standard_frame",  "result/frame"};
    AT_SCOPE_END(curve_fit_free)
    CurveFit self = {
        .multistart = {.record = run->record, .evaluator = run->evaluator, .settings = run->settings},
        .refinement = {.engine = run->evaluator->engine, .record = run->record}};
    const Curves *curves = &run->problem->curves;
    Pool *pool = &self.multistart.pool;
    bool has_changed;
    self.multistart.resolution = &self.refinement.resolution;
    for (size_t i = 0; i < COUNT_OF(outdated); i++)
        record_remove(run->record, outdated[i]);
    goodness_clear(run->record);
    refinement_warn_of_axis(&self.refinement, run->warnings);
    self.allowed_errors = ALLOC(pool, double, curves->count);
    self.scaled_errors = ALLOC(pool, double, curves->count);
    self.is_left_out = ALLOC(pool, bool, curves->count);
    for (size_t kind = 0; kind < APPROXIMATIONS; kind++)
        self.shifts[kind] = ALLOC(pool, double, curves->free_count);
    TRY(pool_check(pool, error) && refinement_open(&self.refinement, &has_changed, error) &&
        spectrum_search_count_stages(run->problem, &self.multistart.guess_copies, error) &&
        multistart_open(&self.multistart, has_changed, error) &&
        spectrum_search_run(&self.multistart, error) && minimise_and_refine(&self, error) &&
        fit_verdict_store(&self.multistart, &self.covariance,
                          run->settings->wants_check && !self.is_unconverged, run->warnings, error) &&
        store_result(&self, error) && warn_and_store_minima(&self, run->warnings, error));
    run->status =
        ran_out_of_work(&self) ? STATUS_STALLED
        : self.is_unconverged  ? STATUS_MAX_ITERATIONS
        : self.is_short_of_accuracy && (self.refinement.is_order_stuck || self.refinement.are_nodes_stuck)
            ? STATUS_STALLED
            : STATUS_CONVERGED;
    return true;
}
