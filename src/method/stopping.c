#include "method/stopping.h"

#include "base/vector.h"

const char *status_name(size_t status)
{
    static const char *const names[] = {"running", "converged",  "boundary",    "max-iterations",
                                        "stalled", "infeasible", "interrupted", "failed"};
    return status < COUNT_OF(names) ? names[status] : NULL;
}

/* Whether the gradient is within the noise of the averages. If the noise is independent between evaluations,
 * the mean of (gradient / noise)^2 is at best 2: 1 from this evaluation, and 1 from the one that chose the
 * step. So the test is mean <= 2.5. Noise that is the same in each evaluation is a smooth bias, so the search
 * goes on until every |gradient| / noise <= 0.3. */
static bool is_at_noise_floor(const Search *search)
{
    double mean_square = 0, worst = 0;
    for (size_t j = 0; j < search->count; j++) {
        const double score = fabs(search->gradient[j]) / fmax(search->noise[j], search->options.tolerance);
        mean_square += score * score / (double)search->count;
        worst = fmax(worst, score);
    }
    return search->options.noise_is_independent ? mean_square <= 2.5 : worst <= 0.3;
}

static bool meets_tolerance(const Search *search)
{
    const SearchProgress *progress = search->progress;
    const double tolerance = search->options.tolerance;
    if (progress->is_noisy && is_at_noise_floor(search))
        return true;
    /* The error of coarsely computed averages counts against the tolerance. */
    const double uncertainty =
        progress->accuracy > 1e-10 && problem_is_normalized(search->problem)
            ? progress->accuracy * vector_largest(search->spectra->scale, search->count)
            : 0;
    return progress->residual + uncertainty <= tolerance;
}

/* If the state's trace is not fixed to one, <Fj> = tr(Fj Y) for a matrix Y. Its range then has an end, at
 * zero, if the divergence keeps Y positive semidefinite and Fj is semidefinite too. */
bool search_is_at_end_of_range(const Search *search, size_t j)
{
    const OperatorSpectra *spectra = search->spectra;
    const Divergence *divergence = search->problem->divergence;
    const double near = 1e-13 * spectra->scale[j];
    if (problem_is_normalized(search->problem))
        return spectra->radius[j] > 0 && (search->lower[j] >= spectra->highest[j] - near ||
                                          search->upper[j] <= spectra->lowest[j] + near);
    return divergence->has_ends && divergence->lowest == 0 && spectra->norm[j] > 0 &&
           fabs(spectra->center[j]) >= spectra->radius[j] - near &&
           fabs(search->lower[j] - spectra->constant[j]) <= near;
}

/* Whether the solution is a singular density matrix, for which lambda diverges. One sign is a target at the
 * least or greatest possible value of its <Fj>. Another is that the steps stay long while the residual
 * vanishes. */
static bool is_on_boundary(const Search *search)
{
    const OperatorSpectra *spectra = search->spectra;
    const Problem *problem = search->problem;
    double next_step = 0;
    for (size_t j = 0; j < search->count; j++) {
        if (search_is_at_end_of_range(search, j))
            return true;
        next_step += fabs(search->trial[j] - search->lambda[j]) * spectra->scale[j];
    }
    /* In boosting, the total loss is the sum of f*(k) over the eigenvalues k of lambda . F, where
     * f* = divergence->conjugate is positive and increasing. A total below f*(0) means that every k is
     * negative: the training data is separable, and lambda diverges. */
    const double dimension =
        problem->kind == OPERATORS_PAULI ? exp(problem_log_states(problem)) : (double)problem->dimension;
    if (problem->potential == POTENTIAL_MEAN_TRACE &&
        search->progress->potential * dimension < 0.99 * problem->divergence->conjugate(0))
        return true;
    return problem->divergence->has_ends && !search->progress->is_noisy &&
           search_relative_residual(search) <= 1e-5 && next_step >= 0.1;
}

Status search_status(const Search *search, int64_t max_iterations)
{
    const SearchProgress *progress = search->progress;
    if (!progress->has_iterate)
        return STATUS_RUNNING;
    if (meets_tolerance(search))
        return is_on_boundary(search) ? STATUS_BOUNDARY : STATUS_CONVERGED;
    return progress->is_infeasible                 ? STATUS_INFEASIBLE
           : progress->is_stalled                  ? STATUS_STALLED
           : progress->iteration >= max_iterations ? STATUS_MAX_ITERATIONS
                                                   : STATUS_RUNNING;
}
