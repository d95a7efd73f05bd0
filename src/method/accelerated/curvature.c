#include "method/accelerated/curvature.h"

#include "base/pool.h"
#include "base/vector.h"
#include "linalg/covariance.h"

/* The Falk-Bruch function tanh(x) / x, where x solves x tanh(x) = y. */
static double falk_bruch(double y)
{
    if (y < 1e-8)
        return 1;
    double x = sqrt(y * (1 + y));
    for (int round = 0; round < 6; round++) {
        const double t = tanh(x);
        x -= (x * t - y) / (t + x * (1 - t * t));
    }
    return tanh(x) / x;
}

/* Let G be the terms' covariance and C their double commutator. Solve the generalised eigenproblem C u = 4 y
 * G u, with the eigenvectors u as the columns of U and U^T G U = 1. The estimate of the Hessian is U^-T
 * diag(falk_bruch(y)) U^-1. */
bool curvature_estimate(const Averages *averages, const double *scale, size_t count, double *hessian,
                        Error *error)
{
    covariance_rescale(hessian, averages->curvature, count, scale, count);
    if (averages->curvature_kind != CURVATURE_COMMUTATOR)
        return true;
    SCOPED_POOL(scratch);
    double *roots = ALLOC(&scratch, double, count), *levels = ALLOC(&scratch, double, count),
           *commutator = ALLOC(&scratch, double, count *count), *work = ALLOC(&scratch, double, count *count);
    double *axes = hessian; /* the eigenvectors of G */
    TRY(pool_check(&scratch, error) && small_eigen(axes, roots, count, error));
    const double floor = fmax(1e-13 * roots[count - 1], 0.01 * averages->accuracy) + 1e-300;
    for (size_t a = 0; a < count; a++)
        roots[a] = sqrt(fmax(roots[a], floor));
    covariance_rescale(commutator, averages->commutator, count, scale, count);
    covariance_transform(commutator, axes, PLAIN, work, count);
    covariance_rescale(commutator, commutator, count, roots, count);
    TRY(small_eigen(commutator, levels, count, error));
    for (size_t a = 0; a < count; a++) {
        vector_scale(axes + a * count, roots[a], count);
        vector_scale(commutator + a * count, sqrt(falk_bruch(levels[a] / 4)), count);
    }
    small_multiply(work, commutator, PLAIN, axes, PLAIN, count);
    small_multiply(hessian, work, TRANSPOSED, work, PLAIN, count);
    return true;
}
