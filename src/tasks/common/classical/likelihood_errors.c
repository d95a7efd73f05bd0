#include "tasks/common/classical/likelihood_errors.h"

#include "base/vector.h"
#include "linalg/covariance.h"
#include "model/records/design.h"
#include "stats/bars/store.h"

/* This share of a term's squared norm is added to the Hessian's diagonal, to keep it positive definite. */
static const double FLOOR = 1e-11;

static double floor_of(const Problem *problem, size_t j)
{
    return FLOOR * fmax(pow(term_bound(&problem->terms, j), 2), 1e-200);
}

static bool invert_hessian(const Problem *problem, const double *couplings, const double *term_covariance,
                           double *work, double *inverse, Error *error)
{
    const size_t count = problem->count;
    const double shots = packed_shots_total(&problem->records);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++)
            work[i * count + j] = isnan(couplings[i] + couplings[j]) ? 0 : term_covariance[i * count + j];
        work[i * (count + 1)] +=
            floor_of(problem, i) + (problem->ridge > 0 ? design_precision(problem, i) / shots : 0);
        inverse[i * (count + 1)] = !isnan(couplings[i]);
    }
    TRY(small_factorise(work, count) || FAIL(error, "the sampled covariance of the terms is not positive"));
    small_solve_factorised(work, count, inverse, count);
    return true;
}

bool likelihood_errors_find(const Problem *problem, const double *couplings, const double *term_covariance,
                            const double *noise, double *covariance, double *errors, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = problem->count;
    double *inverse = ALLOC(&scratch, double, count *count), *work = ALLOC(&scratch, double, count *count);
    double noise_share = 0, varying = 0;
    TRY(pool_check(&scratch, error) &&
        invert_hessian(problem, couplings, term_covariance, work, inverse, error));
    for (size_t j = 0; j < count; j++)
        if (!isnan(couplings[j]) && term_covariance[j * (count + 1)] > floor_of(problem, j)) {
            noise_share += noise[j] * noise[j] / term_covariance[j * (count + 1)];
            varying++;
        }
    vector_fill(covariance, 0, count * count);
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
        errors[j] = covariance_is_set_by_floor(inverse[j * (count + 1)], floor_of(problem, j))
                        ? INFINITY
                        : sqrt(fmax(covariance[j * (count + 1)], 0));
    return true;
}
