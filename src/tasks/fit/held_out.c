#include "tasks/fit/held_out.h"

#include "base/vector.h"
#include "model/curves/instrument.h"
#include "stats/validation.h"

/* Even exact data is fitted only to within this fraction of its curve. */
static const double LEAST_RELATIVE_ERROR = 1e-6;
enum { LABEL_BYTES = 112 };

/* The noise of a held-out point without an error. It is that of the fitted point of the same quantity whose
 * value is nearest, or else the fit's typical noise as a fraction of the held-out curve. `sizes` has the root
 * mean square of each point's curve. */
static double guess_noise(const Residuals *residuals, const FitCovariance *covariance, const double *sizes,
                          size_t point)
{
    const Multistart *fit = residuals->fit;
    const Curves *curves = &fit->problem->curves;
    const double unit = curves->scales[curves->curve[point]] / curves->per[curves->curve[point]];
    double noise = sqrt(covariance->variance) * sizes[point], nearest = INFINITY;
    for (size_t i = 0; covariance->variance > 0 && isfinite(covariance->variance) && i < residuals->count;
         i++) {
        const size_t other = residuals->points[i].point;
        const double ratio = curves->scales[curves->curve[other]] / curves->per[curves->curve[other]] / unit,
                     distance = fabs(ratio * residuals_model(residuals, i) -
                                     fit->answer.numbers[point * fit->answer.width]);
        if (curves_quantity(curves, other) == curves_quantity(curves, point) && distance < nearest) {
            nearest = distance;
            noise = ratio * residuals->points[i].noise * sizes[other];
        }
    }
    return noise;
}

/* Returns chi^2 = r . (1 + J C J^T)^-1 r of the held-out points, by Woodbury's identity. `columns` has the
 * Jacobian J and then the residuals r, both weighted and whitened, and C is the parameters' covariance. */
static bool find_chi_squared(const double *columns, size_t points, const double *covariance, size_t count,
                             double *chi_squared, Error *error)
{
    SCOPED_POOL(scratch);
    double *root = pool_copy(&scratch, covariance, count * count, sizeof *root),
           *variances = ALLOC(&scratch, double, count), *moves = ALLOC(&scratch, double, count *points),
           *matrix = ALLOC(&scratch, double, count *count), *overlaps = ALLOC(&scratch, double, count),
           *solved = ALLOC(&scratch, double, count);
    const double *residuals = columns + count * points;
    TRY(pool_check(&scratch, error));
    /* The parameters differ greatly in size, so the eigenvectors are those of their correlation matrix. */
    for (size_t j = 0; j < count; j++)
        solved[j] = covariance[j * count + j] > 0 ? sqrt(covariance[j * count + j]) : 1;
    covariance_rescale(root, root, count, solved, count);
    TRY(small_eigen(root, variances, count, error));
    for (size_t k = 0; k < count * count; k++)
        root[k] *= sqrt(fmax(variances[k / count], 0)) * solved[k % count];
    small_product(moves, root, columns, count, count, points);
    small_add_gram(matrix, 1, moves, count, points);
    for (size_t k = 0; k < count; k++) {
        matrix[k * count + k] += 1;
        solved[k] = overlaps[k] = vector_dot(moves + k * points, residuals, points);
    }
    *chi_squared = vector_dot(residuals, residuals, points) -
                   (small_solve(matrix, solved, count) ? vector_dot(overlaps, solved, count) : 0);
    return true;
}

/* Sets the held-out points' errors and the errors of their predictions. `sigmas` gets, for every point, the
 * errors that are independent of the fit's: the point's own and its truncation. */
static void find_errors(const Residuals *residuals, const FitCovariance *covariance, double *sigmas,
                        double *errors, double *predicted_errors, double *spare)
{
    const Multistart *fit = residuals->fit;
    const Curves *curves = &fit->problem->curves;
    curve_rms_values(curves, curves->values, spare);
    vector_fill(sigmas, INFINITY, curves->count);
    for (size_t point = curves->fitted_count; point < curves->count; point++) {
        const size_t i = point - curves->fitted_count;
        const double *jacobian = fit->answer.numbers + point * fit->answer.width + 1,
                     truncation = fit->answer.order_errors[point] + fit->answer.powder_errors[point] +
                                  LEAST_RELATIVE_ERROR * spare[point];
        double variance = truncation * truncation;
        for (size_t k = 0; k < curves->free_count * curves->free_count; k++)
            variance +=
                jacobian[k / curves->free_count] * covariance->reported[k] * jacobian[k % curves->free_count];
        errors[i] = curves->errors ? curves->errors[point] : guess_noise(residuals, covariance, spare, point);
        predicted_errors[i] = sqrt(variance);
        sigmas[point] = hypot(errors[i], truncation);
    }
}

bool held_out_compare(const Residuals *residuals, const FitCovariance *covariance, double freedom,
                      Notes *warnings, Error *error)
{
    SCOPED_POOL(scratch);
    const Multistart *fit = residuals->fit;
    const Curves *curves = &fit->problem->curves;
    const size_t first = curves->fitted_count, count = curves->count - first, parameters = curves->free_count;
    Record *record = fit->record;
    Whitening whitening;
    double chi_squared;
    if (!count)
        return true;
    if (isinf(covariance->variance)) {
        notes_add(warnings, "there is no validation, since the fit has no error bars");
        return true;
    }
    const Entry *labels =
        record_add(record, "result/validation/point", ENTRY_TEXT, VECTOR(count), LABEL_BYTES);
    double *errors = record_put(record, "result/validation/error", ENTRY_REAL, VECTOR(count), NULL),
           *predicted_errors =
               record_put(record, "result/validation/predicted_error", ENTRY_REAL, VECTOR(count), NULL),
           *sigmas = ALLOC(&scratch, double, curves->count), *column = ALLOC(&scratch, double, curves->count),
           *columns = ALLOC(&scratch, double, (parameters + 1) * count),
           *scores = ALLOC(&scratch, double, count);
    whitening_open(&whitening, curves, &scratch);
    TRY(record_check(record, error) && pool_check(&scratch, error));
    find_errors(residuals, covariance, sigmas, errors, predicted_errors, column);
    TRY(whitening_update(&whitening, sigmas, error));
    for (size_t j = 0; j <= parameters; j++) {
        multistart_weighted_column(fit, 0, j, sigmas, column);
        whitening_apply(&whitening, column);
        vector_copy(columns + j * count, column + first, count);
    }
    for (size_t i = 0; i < count; i++) {
        memccpy((char *)labels->data + i * LABEL_BYTES, point_label(fit, first + i).text, '\0',
                LABEL_BYTES - 1);
        scores[i] = (curves->values[first + i] - fit->answer.numbers[(first + i) * fit->answer.width]) /
                    hypot(errors[i], predicted_errors[i]);
    }
    TRY(find_chi_squared(columns, count, covariance->reported, parameters, &chi_squared, error));
    validation_judge(record, labels, scores, count, chi_squared, curves->errors ? INFINITY : fmax(freedom, 1),
                     warnings);
    return true;
}
