#include "tasks/common/classical/likelihood_errors.h"

#include "base/vector.h"
#include "linalg/covariance.h"
#include "model/records/design.h"
#include "stats/bars/store.h"

/* RELATIVE_DIAGONAL_SHIFT * (the norm of term j)^2 is added to the Hessian's element (j, j), to keep the
 * Hessian positive definite. */
static const double RELATIVE_DIAGONAL_SHIFT = 1e-11;

static double diagonal_shift(const Problem *problem, size_t j)
{
    return RELATIVE_DIAGONAL_SHIFT * fmax(pow(term_bound(&problem->terms, j), 2), 1e-200);
}

/* Inverts the Hessian of ln Z, after adding diagonal_shift and any --ridge prior to its diagonal. `inverse`
 * must hold zeros on entry, and keeps them for the terms that are not in the model. */
static bool invert_hessian(const ClassicalFit *fit, const double *hessian, double *work, double *inverse,
                           Error *error)
{
    const Problem *problem = fit->problem;
    const size_t count = problem->count;
    const double shots = packed_shots_total(&problem->records);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++)
            work[i * count + j] = isnan(fit->couplings[i] + fit->couplings[j]) ? 0 : hessian[i * count + j];
        work[i * (count + 1)] +=
            diagonal_shift(problem, i) + (problem->ridge > 0 ? design_precision(problem, i) / shots : 0);
        inverse[i * (count + 1)] = !isnan(fit->couplings[i]);
    }
    TRY(small_factorise(work, count) || FAIL(error, "the sampled covariance of the terms is not positive"));
    small_solve_factorised(work, count, inverse, count);
    return true;
}

/* Whether the data's errors are given by data_covariance. Otherwise the data are exact, or are independent
 * shots without readout errors, whose means have the covariance H / shots. */
static bool has_data_covariance(const Problem *problem)
{
    return problem->measured == MEASURED_SHOTS ? problem->covariance : problem->errors;
}

/* Computes the variance that the errors of the couplings cause in each held-out term's predicted average. Let
 * J be that average's derivatives by the couplings, H^-1 the matrix `inverse`, Sigma the data's covariance,
 * and u = H^-1 J. The variance is u . Sigma u + inverse_factor J . u. It is not computed from the couplings'
 * covariance, which is huge along a combination of dependent terms, so that rounding would spoil the result.
 * `work` has room for two vectors. */
static void predict_variances(const Problem *problem, const ClassicalResult *sampled, const double *inverse,
                              double inverse_factor, double *work, double *variances)
{
    const size_t count = problem->count, held_out = problem->observed.count;
    double *jacobian = work, *u = work + count;
    for (size_t i = 0; i < held_out; i++) {
        for (size_t j = 0; j < count; j++)
            jacobian[j] = sampled->covariance[count * count + j * held_out + i];
        small_apply(u, inverse, jacobian, count);
        variances[i] = inverse_factor * vector_dot(jacobian, u, count);
        for (size_t a = 0; has_data_covariance(problem) && a < count; a++)
            for (size_t b = 0; b < count; b++)
                variances[i] += u[a] * data_covariance(problem, a, b) * u[b];
    }
}

bool likelihood_errors_store(const ClassicalFit *fit, const ClassicalResult *sampled,
                             double *prediction_variances, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = fit->problem;
    const size_t count = problem->count;
    double *inverse = ALLOC(&scratch, double, count *count),
           *work = ALLOC(&scratch, double, count *(count + 1));
    double *covariance = ALLOC(&scratch, double, count *count), *errors = ALLOC(&scratch, double, count);
    double relative_noise_sum = 0, varying_terms = 0;
    TRY(pool_check(&scratch, error) && invert_hessian(fit, sampled->covariance, work, inverse, error));
    for (size_t j = 0; j < count; j++) {
        const double variance = sampled->covariance[j * (count + 1)], noise = sampled->value_errors[j];
        if (!isnan(fit->couplings[j]) && variance > diagonal_shift(problem, j)) {
            relative_noise_sum += noise * noise / variance;
            varying_terms++;
        }
    }
    if (has_data_covariance(problem)) {
        for (size_t i = 0; i < count * count; i++)
            covariance[i] = data_covariance(problem, i / count, i % count);
        covariance_transform(covariance, inverse, PLAIN, work, count);
    }
    const PackedShots *records = &problem->records;
    const double inverse_factor =
        relative_noise_sum / fmax(varying_terms, 1) +
        (records->has_shots && !problem->covariance ? 1 / packed_shots_total(records) : 0);
    vector_add(covariance, inverse_factor, inverse, count * count);
    predict_variances(problem, sampled, inverse, inverse_factor, work, prediction_variances);
    for (size_t j = 0; j < count; j++)
        errors[j] = covariance_is_set_by_floor(inverse[j * (count + 1)], diagonal_shift(problem, j))
                        ? INFINITY
                        : sqrt(fmax(covariance[j * (count + 1)], 0));
    pool_drop(&scratch, work); /* to make room for the record's copy of the covariance */
    return classical_store_errors(fit, errors, covariance, error);
}
