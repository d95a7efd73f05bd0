/* Error bars of the couplings, from H^-1 Sigma H^-1 (see uncertainty.h). lambda_j is -beta times the coupling
 * of term Fj, and scale_j is the size of that operator. A curvature is an eigenvalue of the Hessian H. The
 * residual is the norm of the objective's gradient. A solution is "on the boundary" if only a singular
 * density matrix matches the data, so that some couplings diverge. */
#include "stats/bars/uncertainty.h"

#include "base/vector.h"
#include "linalg/covariance.h"
#include "stats/boundary.h"
#include "stats/diagnosis.h"

/* An eigenvector of H is weakly constrained if the data's errors make beta * Hamiltonian this uncertain along
 * it, on a single bond or site. */
static const double WEAK_BY_ERRORS = 0.5;
/* That also needs one of its main terms, those with at least MAIN_COMPONENT of the largest component, to be
 * uncertain by WEAK_FRACTION of its coupling. */
static const double MAIN_COMPONENT = 0.3, WEAK_FRACTION = 0.15;
/* An eigenvector of H is also weakly constrained if the search's tolerance alone makes beta * Hamiltonian
 * this uncertain along it. */
static const double WEAK_BY_TOLERANCE = 0.01;
/* The most weakly constrained directions that get a warning of their own. */
enum { MOST_WEAK_WARNINGS = 3 };

/* Towards the boundary the curvature falls as fast as the residual, so Newton's step along a diverging
 * direction stays long. A direction with curvature <= FLAT_CURVATURE diverges if that step is at least
 * LONG_STEP. */
static const double LONG_STEP = 0.05;
/* A direction with curvature > FLAT_CURVATURE diverges if Newton's step along it is at least LONGER_STEP. */
static const double LONGER_STEP = 0.3;
/* A direction counts as flat if its curvature is at most this. */
static const double FLAT_CURVATURE = 0.01;
/* On the boundary, a flat direction also diverges if curvature <= CURVATURE_PER_RESIDUAL * max(residual, the
 * error of H). */
static const double CURVATURE_PER_RESIDUAL = 10;

/* A coupling diverges if its component in the diverging directions exceeds this. A smaller one may be an
 * error of the eigenvectors. */
static const double LEAST_COMPONENT = 3e-3;

/* The working arrays, all in the units of the operators Fj / scale_j. */
typedef struct {
    const Search *search;
    Eigenbasis basis; /* the eigenvectors and eigenvalues of the Hessian */
    /* `sigma` is the covariance matrix of lambda, which propagate_errors fills. `work` is work space. */
    double *sigma, *work;
    bool *diverges; /* for each term, whether its coupling diverges */
} ErrorAnalysis;

/* Diagonalises the Hessian. A term whose coupling an inequality holds at zero is given the eigenvalue -1 as a
 * marker. Such terms, and the combinations of terms that do not change the state, then get an infinite
 * curvature, which leaves them out of the inverse. */
static bool diagonalise_hessian(const ErrorAnalysis *analysis, const double *hessian, Error *error)
{
    const Search *search = analysis->search;
    const size_t count = search->count;
    double *vectors = analysis->basis.vectors, *curvatures = analysis->basis.curvatures;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            vectors[i * count + j] = search_is_active(search, i) && search_is_active(search, j)
                                         ? hessian[i * count + j]
                                         : -(i == j);
    TRY(small_eigen(vectors, curvatures, count, error));
    for (size_t a = 0; a < count; a++) {
        double null_part = 0;
        for (size_t n = 0; n < search->spectra->null_count; n++)
            null_part += pow(vector_dot(search->spectra->null + n * count, vectors + a * count, count), 2);
        curvatures[a] =
            curvatures[a] < -0.5 || null_part > 0.999 ? INFINITY : fmax(fabs(curvatures[a]), 1e-15);
    }
    return true;
}

/* Whether lambda diverges along eigenvector `a` of the Hessian. It does if Newton's step along the
 * eigenvector is still long, or if the solution is on the boundary and the curvature is about as small as the
 * residual. */
static bool is_unbounded(const ErrorAnalysis *analysis, size_t a, const double *gradient,
                         double hessian_error, Status status)
{
    const size_t count = analysis->search->count;
    const double curvature = analysis->basis.curvatures[a],
                 residual = sqrt(vector_dot(gradient, gradient, count));
    if (analysis->search->progress->is_noisy)
        return false;
    return fabs(vector_dot(gradient, analysis->basis.vectors + a * count, count)) >=
               (curvature > FLAT_CURVATURE ? LONGER_STEP : LONG_STEP) * curvature ||
           (status == STATUS_BOUNDARY && curvature <= FLAT_CURVATURE &&
            curvature <= CURVATURE_PER_RESIDUAL * fmax(residual, hessian_error));
}

/* Leaves the diverging eigenvectors out of the covariance, which would otherwise depend on where the
 * search happened to stop. */
static void drop_unbounded_directions(const ErrorAnalysis *analysis, double hessian_error, Status status)
{
    const Search *search = analysis->search;
    const size_t count = search->count;
    double *gradient = analysis->work;
    for (size_t j = 0; j < count; j++)
        gradient[j] = search->gradient[j] / search->spectra->scale[j];
    for (size_t a = 0; a < count; a++)
        if (is_unbounded(analysis, a, gradient, hessian_error, status))
            eigenbasis_drop_flat(&analysis->basis, a);
    for (size_t j = 0; j < count; j++)
        analysis->diverges[j] |= eigenbasis_leaves_undetermined(&analysis->basis, j, LEAST_COMPONENT);
}

/* Fills sigma with H^-1 Sigma H^-1, the covariance of lambda, in the Hessian's eigenbasis. */
static void propagate_errors(const ErrorAnalysis *analysis, const Response *response)
{
    const Search *search = analysis->search;
    const size_t count = search->count;
    double *sigma = analysis->sigma;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++) {
            const double noise = response->noise_covariance ? response->noise_covariance[i * count + j]
                                 : i == j                   ? search->noise[j] * search->noise[j]
                                                            : 0;
            sigma[i * count + j] = data_covariance(search->problem, i, j) + noise;
        }
    covariance_rescale(sigma, sigma, count, search->spectra->scale, count);
    covariance_transform(sigma, analysis->basis.vectors, PLAIN, analysis->work, count);
    covariance_rescale(sigma, sigma, count, analysis->basis.curvatures, count);
}

/* Whether the data's errors leave eigenvector `a` weakly constrained. They move lambda_j scale_j by `error`
 * times its component. A term that sums over many bonds has a large scale_j, and only one product's share of
 * that counts. */
static bool is_weak_by_errors(const ErrorAnalysis *analysis, size_t a, double error)
{
    const Search *search = analysis->search;
    const double *axis = analysis->basis.vectors + a * search->count,
                 largest = vector_largest(axis, search->count);
    double local_square = 0;
    bool is_noticeable = false;
    for (size_t j = 0; error >= WEAK_BY_ERRORS && j < search->count; j++) {
        const double scale = search->spectra->scale[j], change = error * fabs(axis[j]) / scale,
                     weight = search->problem->kind == OPERATORS_PAULI
                                  ? term_largest_weight(&search->problem->terms, j)
                                  : scale;
        local_square += pow(change * fmin(weight, scale), 2);
        is_noticeable |=
            fabs(axis[j]) >= MAIN_COMPONENT * largest && change >= WEAK_FRACTION * fabs(search->lambda[j]);
    }
    return is_noticeable && sqrt(local_square) >= WEAK_BY_ERRORS;
}

static void warn_of_weak_directions(const ErrorAnalysis *analysis, Notes *warnings)
{
    const Search *search = analysis->search;
    size_t weak = 0;
    for (size_t a = 0; a < search->count; a++) {
        const double by_errors = sqrt(fmax(0, analysis->sigma[a * search->count + a]));
        const double by_tolerance = fmin(search->options.tolerance, 1e-8) / analysis->basis.curvatures[a];
        if ((is_weak_by_errors(analysis, a, by_errors) || by_tolerance >= WEAK_BY_TOLERANCE) &&
            weak++ < MOST_WEAK_WARNINGS)
            notes_add(
                warnings,
                "the data barely constrains the combination %s: along it, beta H is uncertain by about %.2g",
                diagnosis_combination(search, analysis->basis.vectors + a * search->count).text,
                fmax(by_errors, by_tolerance));
    }
    if (weak > MOST_WEAK_WARNINGS)
        notes_add(warnings, "the data barely constrains %zu more combinations", weak - MOST_WEAK_WARNINGS);
}

/* Rotates analysis->sigma from the Hessian's eigenbasis back to the terms, and stores the couplings'
 * covariance and error bars in the record. */
static bool store_covariance(const ErrorAnalysis *analysis, Record *record, Error *error)
{
    const Search *search = analysis->search;
    const size_t count = search->count;
    const double beta = search->problem->beta, *scale = search->spectra->scale;
    const ErrorBars bars = error_bars_put(record, count, true);
    TRY(record_check(record, error));
    covariance_transform(analysis->sigma, analysis->basis.vectors, TRANSPOSED, analysis->work, count);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j <= i && search_is_active(search, i); j++)
            if (search_is_active(search, j))
                bars.covariance[i * count + j] = bars.covariance[j * count + i] =
                    analysis->sigma[i * count + j] / (beta * scale[i] * beta * scale[j]);
        bars.errors[i] = analysis->diverges[i] ? INFINITY : sqrt(fmax(0, bars.covariance[i * count + i]));
    }
    return true;
}

/* Estimates how far the noise of a sampled Hessian affects the error bars. A deviation D of the Hessian turns
 * the covariance C into (1 + M)^-1 C (1 + M^T)^-1, with M = H^-1 D. The first order in M changes an error bar
 * at random, and the second order widens it. Overwrites the eigenvectors. */
static bool estimate_error_bar_accuracy(const ErrorAnalysis *analysis, const Response *response,
                                        BarAccuracy *accuracy, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = analysis->search->count, square = count * count;
    const double *covariance = analysis->sigma;
    double *inverse = ALLOC(&scratch, double, square), *scatter = ALLOC(&scratch, double, count),
           *widening = ALLOC(&scratch, double, count), *m = analysis->basis.vectors, *mc = analysis->work,
           counted = 0;
    TRY(pool_check(&scratch, error));
    eigenbasis_invert(&analysis->basis, inverse);
    for (size_t d = 0; d < response->deviation_count; d++) {
        small_multiply(m, inverse, PLAIN, response->deviations + d * square, PLAIN, count);
        small_multiply(mc, m, PLAIN, covariance, PLAIN, count);
        for (size_t j = 0; j < count; j++) {
            scatter[j] = hypot(scatter[j], mc[j * count + j]);
            for (size_t k = 0; k < count; k++)
                widening[j] += m[j * count + k] * (mc[k * count + j] + mc[j * count + k] / 2);
        }
    }
    for (size_t j = 0; j < count; j++) {
        const double variance = covariance[j * count + j];
        if (!search_is_active(analysis->search, j) || analysis->diverges[j] || !(variance > 0))
            continue;
        const double own = hypot(hypot(scatter[j], widening[j]) / variance, response->bias);
        accuracy->worst = fmax(accuracy->worst, own);
        accuracy->typical += own * own;
        counted++;
    }
    accuracy->typical = sqrt(accuracy->typical / fmax(counted, 1));
    return true;
}

/* A noisy search stops when the residual reaches the noise. So a direction whose curvature is as small as
 * the noise may in truth diverge. */
static void warn_of_hidden_boundary(const ErrorAnalysis *analysis, Notes *warnings)
{
    const Search *search = analysis->search;
    for (size_t a = 0; a < search->count; a++) {
        const double *axis = analysis->basis.vectors + a * search->count;
        double variance = 0;
        for (size_t j = 0; j < search->count; j++)
            variance += pow(axis[j] * search->noise[j] / search->spectra->scale[j], 2);
        if (analysis->basis.curvatures[a] <= CURVATURE_PER_RESIDUAL * sqrt(variance)) {
            notes_add(warnings,
                      "the combination %s may grow without bound, whatever its error: the engine's noise "
                      "would hide that",
                      diagnosis_combination(search, axis).text);
            return;
        }
    }
}

static void warn_of_infinite_errors(const ErrorAnalysis *analysis, Notes *warnings)
{
    size_t infinite = 0;
    for (size_t j = 0; j < analysis->search->count; j++)
        infinite += analysis->diverges[j];
    if (infinite)
        notes_add(warnings,
                  "the error is inf for %zu of the couplings: they grow without bound, or have not come to "
                  "rest at this --tol",
                  infinite);
}

bool uncertainty_store(Record *record, const Search *search, const Response *response, Status status,
                       BarAccuracy *accuracy, Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    *accuracy = (BarAccuracy){0};
    const size_t count = search->count, square = response->hessian ? count * count : 0;
    const bool has_errors = response->hessian && (search->problem->errors || search->progress->is_noisy);
    const ErrorAnalysis analysis = {search,
                                    {count, ALLOC(&scratch, double, square), ALLOC(&scratch, double, count),
                                     ALLOC(&scratch, double, count)},
                                    ALLOC(&scratch, double, square),
                                    ALLOC(&scratch, double, square),
                                    ALLOC(&scratch, bool, count)};
    TRY(pool_check(&scratch, error));
    if ((has_errors || status == STATUS_BOUNDARY) && count <= MOST_COVARIANCE_TERMS)
        TRY(boundary_find(search, analysis.diverges, warnings, error));
    if (!response->hessian)
        return true;
    TRY(diagonalise_hessian(&analysis, response->hessian, error));
    if (has_errors) {
        drop_unbounded_directions(&analysis, response->hessian_error, status);
        warn_of_infinite_errors(&analysis, warnings);
        warn_of_hidden_boundary(&analysis, warnings);
    }
    propagate_errors(&analysis, response);
    if (status != STATUS_BOUNDARY)
        warn_of_weak_directions(&analysis, warnings);
    return !has_errors ||
           (store_covariance(&analysis, record, error) &&
            (!response->samples || estimate_error_bar_accuracy(&analysis, response, accuracy, error)));
}
