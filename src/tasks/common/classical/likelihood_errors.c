#include "tasks/common/classical/likelihood_errors.h"

#include "base/vector.h"
#include "linalg/covariance.h"
#include "model/records/design.h"
#include "stats/bars/store.h"

/* RELATIVE_DIAGONAL_SHIFT * |term j|^2 is added to the Hessian's element (j, j), to keep the Hessian positive
 * definite. */
static const double RELATIVE_DIAGONAL_SHIFT = 1e-11;

static double diagonal_shift(const Problem *problem, size_t j)
{
    return RELATIVE_DIAGONAL_SHIFT * fmax(pow(term_bound(&problem->terms, j), 2), 1e-200);
}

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

bool likelihood_errors_store(const ClassicalFit *fit, const ClassicalResult *sampled, Error *error)
{
    SCOPED_POOL(scratch);
    const Problem *problem = fit->problem;
    const size_t count = problem->count;
    double *inverse = ALLOC(&scratch, double, count *count), *work = ALLOC(&scratch, double, count *count);
    double *covariance = ALLOC(&scratch, double, count *count), *errors = ALLOC(&scratch, double, count);
    double noise_share = 0, varying = 0;
    TRY(pool_check(&scratch, error) && invert_hessian(fit, sampled->covariance, work, inverse, error));
    for (size_t j = 0; j < count; j++) {
        const double variance = sampled->covariance[j * (count + 1)], noise = sampled->value_errors[j];
        if (!isnan(fit->couplings[j]) && variance > diagonal_shift(problem, j)) {
            noise_share += noise * noise / variance;
            varying++;
        }
    }
    if (problem->measured != MEASURED_SHOTS && problem->errors) {
        for (size_t i = 0; i < count * count; i++)
            covariance[i] = data_covariance(problem, i / count, i % count);
        covariance_transform(covariance, inverse, PLAIN, work, count);
    }
    const PackedShots *records = &problem->records;
    vector_add(covariance,
               noise_share / fmax(varying, 1) + (records->has_shots ? 1 / packed_shots_total(records) : 0),
               inverse, count * count);
    for (size_t j = 0; j < count; j++)
        errors[j] = covariance_is_set_by_floor(inverse[j * (count + 1)], diagonal_shift(problem, j))
                        ? INFINITY
                        : sqrt(fmax(covariance[j * (count + 1)], 0));
    pool_drop(&scratch, work); /* to make room for the record's copy of the covariance */
    return classical_store_errors(fit, errors, covariance, error);
}
