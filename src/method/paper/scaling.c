/* Iterative scaling and the approximate Bregman projections, from the paper by Z. Ji that scaling.h cites.
 * The state is (f*)'(K) with K = K0 + lambda . F, where f* is the Legendre transform of the divergence's
 * function f (model/divergence.h). For the Kullback-Leibler (KL) divergence that is exp K. Each step moves
 * the averages <Fj> of the terms towards their targets. */
#include "method/paper/scaling.h"

#include "base/vector.h"
#include "method/line_search.h"
#include "method/paper/selection.h"

/* The step that is taken where a formula gives an infinite one. It is long enough, since exp(-20) is below
 * the default tolerance. */
static const double LONGEST_STEP = 20;

/* A formula for the step of lambda_j that moves <Fj> towards a target. */
typedef double StepRule(const Search *search, const Averages *averages, size_t j, double target,
                        double damping);

/* atanh(x), or +-LONGEST_STEP where |x| >= 1. */
static double finite_atanh(double x)
{
    return fabs(x) < 1 ? atanh(x) : copysign(LONGEST_STEP, x);
}

/* The step of quantum iterative scaling: [atanh(target / b) - atanh(<Fj> / b)] / (k b), where k = `damping`.
 * Here Fj and its target are shifted so that the spectrum of Fj lies within +-b. The formula comes from the
 * POVM (generalised measurement) with the 2k outcomes (1 +- Fj / b) / 2k. */
static double povm_step(const Search *search, const Averages *averages, size_t j, double target,
                        double damping)
{
    const double center = search->spectra->center[j], radius = search->spectra->radius[j];
    if (radius == 0)
        return 0;
    return (finite_atanh((target - center) / radius) -
            finite_atanh((averages->values[j] - center) / radius)) /
           (damping * radius);
}

/* Solves plus e^d - minus e^-d = target for d, in a form that avoids cancellation. */
static double exponential_root(double plus, double minus, double target)
{
    const double root = hypot(target, 2 * sqrt(plus) * sqrt(minus));
    const double step = target == 0  ? (log(minus) - log(plus)) / 2
                        : target > 0 ? log((root + target) / (2 * plus))
                                     : log(2 * minus / (root - target));
    return isnan(step) ? 0 : fmin(fmax(step, -LONGEST_STEP), LONGEST_STEP);
}

/* The largest shift of all eigenvalues of K, up or down, that general_root considers when it solves for a
 * step. */
static double largest_shift(const Divergence *divergence, const Averages *averages)
{
    if (divergence->has_fixed_scale)
        return LONGEST_STEP;
    if (isfinite(divergence->dual_end))
        return (1 - 1e-9) * (divergence->dual_end - averages->levels[averages->level_count - 1]);
    return isfinite(divergence->highest) ? 1e5 + vector_largest(averages->levels, averages->level_count)
                                         : 1e100;
}

/* Solves tr[F+ (f*)'(K + d)] - tr[F- (f*)'(K - d)] = target for the step d, for any divergence. F+ and F- are
 * the positive and negative parts of term j. The left side increases with d, so Newton's method is kept
 * within a shrinking bracket. */
static double general_root(const Divergence *divergence, const Averages *averages, size_t j, double target)
{
    const double *plus = averages->plus + j * averages->level_count,
                 *minus = averages->minus + j * averages->level_count;
    double high = largest_shift(divergence, averages), low = -high, step = 0;
    for (int round = 0; round < 200; round++) {
        double excess = -target, slope = 0, size = 0;
        for (size_t i = 0; i < 2 * averages->level_count; i++) {
            const double sign = i % 2 ? -1 : 1, weight = (i % 2 ? minus : plus)[i / 2],
                         level = averages->levels[i / 2] + sign * step;
            if (weight == 0)
                continue;
            const double term = weight * divergence->to_primal(level);
            excess += sign * term;
            size += fabs(term);
            slope += weight * divergence->slope(level);
        }
        if (fabs(excess) <= 4e-16 * size || slope == 0)
            break;
        *(excess > 0 ? &high : &low) = step;
        const double newton = step - excess / slope,
                     next = newton > low && newton < high ? newton : (low + high) / 2;
        const bool has_converged = fabs(next - step) <= 1e-9 * fabs(next);
        step = next;
        if (has_converged)
            break;
    }
    return step;
}

/* The step of the approximate Bregman projection. Split term j into its positive and negative parts,
 * Fj = F+ - F-. Solves tr[F+ (f*)'(K + d)] - tr[F- (f*)'(K - d)] = target for d, and returns d / damping. */
static double parts_step(const Search *search, const Averages *averages, size_t j, double target,
                         double damping)
{
    const Divergence *divergence = search->problem->divergence;
    const OperatorSpectra *spectra = search->spectra;
    /* For states of trace one, a target at an end of the term's spectrum would be approached only as
     * 1 / iteration by these steps, so povm_step is used instead. */
    if (problem_is_normalized(search->problem) && fabs(target - spectra->center[j]) >= spectra->radius[j])
        return povm_step(search, averages, j, target, fmax(1, damping / spectra->scale[j]));
    if (!problem_is_normalized(search->problem))
        target -= spectra->constant[j];
    if (divergence == &divergence_kl)
        return exponential_root(averages->plus[j], averages->minus[j], target) / damping;
    return general_root(divergence, averages, j, target) / damping;
}

/* Whether the steps come from the averages of each term's positive and negative parts (parts_step), rather
 * than from povm_step. */
static bool uses_parts(const Search *search)
{
    return method_base_wants(search->method, search->problem) & WANT_PARTS;
}

/* The step of lambda_j, shortened by `damping` to allow for the other terms that move at the same time. If
 * <Fj> is bounded by an inequality, lambda_j stops at zero rather than change sign. */
static double scaling_step(const Search *search, const Averages *averages, size_t j, double damping)
{
    StepRule *rule = uses_parts(search) ? parts_step : povm_step;
    const double lambda = search->lambda[j], lower = search->lower[j], upper = search->upper[j];
    const double above = isfinite(lower) ? rule(search, averages, j, lower, damping) : -lambda;
    if (lower == upper || lambda + above > 0)
        return above;
    return isfinite(upper) ? fmin(rule(search, averages, j, upper, damping), -lambda) : -lambda;
}

/* The divisor that brings an operator's norm down to one; 1 if the norm is at most one already. */
static double scaling_divisor(double norm)
{
    return norm > 1 + 1e-10 ? norm : 1;
}

void scaling_steps(const Search *search, const Averages *averages, double *steps)
{
    const double damping =
        uses_parts(search) ? scaling_divisor(search->spectra->norm_of_sum) : (double)search->count;
    for (size_t j = 0; j < search->count; j++)
        steps[j] = scaling_step(search, averages, j, damping);
}

static bool propose_step_of_all_terms(Search *search, const Averages *averages, Error *error)
{
    (void)error;
    scaling_steps(search, averages, search->direction);
    line_search_start_full_step(search);
    return true;
}

/* Moves only the term that is farthest from its target. */
static bool propose_step_of_one_term(Search *search, const Averages *averages, Error *error)
{
    (void)error;
    const OperatorSpectra *spectra = search->spectra;
    double *violations = search->direction;
    for (size_t j = 0; j < search->count; j++)
        violations[j] = fabs(search->gradient[j]) /
                        (uses_parts(search) ? scaling_divisor(spectra->norm[j]) : spectra->scale[j]);
    const size_t j = select_term(search, violations);
    vector_fill(search->direction, 0, search->count);
    search->direction[j] =
        scaling_step(search, averages, j, uses_parts(search) ? scaling_divisor(spectra->norm[j]) : 1);
    line_search_start_full_step(search);
    return true;
}

/* Each method below halves a step that raises the objective, since the paper proves descent only for the KL
 * divergence or for commuting operators. */

/* Quantum iterative scaling (section 5.3 of the paper). All terms take povm_step at once. Where the state's
 * trace is not fixed to one, as in `qis project`, they take parts_step instead, which for a positive operator
 * is proportional to ln(target / <Fj>). */
const Method method_qis = {.name = "qis",
                           .source = STEPS_FROM_SCALING,
                           .needs_kl = true,
                           .default_iterations = 1000000,
                           .is_projection = true,
                           .open = line_search_open,
                           .check_trial = line_search_check_no_rise,
                           .propose = propose_step_of_all_terms};

/* Sequential quantum iterative scaling. In each iteration, only the term that is farthest from its target
 * moves, by povm_step with k = 1. */
const Method method_qis_sequential = {.name = "qis-sequential",
                                      .source = STEPS_FROM_SCALING,
                                      .needs_kl = true,
                                      .is_sequential = true,
                                      .default_iterations = 1000000,
                                      .is_projection = true,
                                      .open = line_search_open,
                                      .check_trial = line_search_check_no_rise,
                                      .propose = propose_step_of_one_term};

/* The parallel approximate projection (section 4.2 of the paper). All terms take
 * parts_step at once, with the operators scaled so that the sum of all |Fj| is at most the identity. */
const Method method_parallel = {.name = "parallel",
                                .source = STEPS_FROM_PARTS,
                                .default_iterations = 1000000,
                                .is_projection = true,
                                .open = line_search_open,
                                .check_trial = line_search_check_no_rise,
                                .propose = propose_step_of_all_terms};

/* The sequential approximate projection (section 4.2 of the paper). The term that is
 * farthest from its target is scaled to a norm of at most one, and takes parts_step. For the KL divergence
 * and targets of zero this is AdaBoost. */
const Method method_sequential = {.name = "sequential",
                                  .source = STEPS_FROM_PARTS,
                                  .is_sequential = true,
                                  .default_iterations = 1000000,
                                  .is_projection = true,
                                  .open = line_search_open,
                                  .check_trial = line_search_check_no_rise,
                                  .propose = propose_step_of_one_term};
