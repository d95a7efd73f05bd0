#include "linalg/conjugate_gradients.h"

#include "base/vector.h"

/* dots[c] = the sum over rows r of one[r][c] other[r][c] / divisors[r]. If `divisors` is NULL, nothing is
 * divided. */
static void column_dots(const LinearSystem *system, const double *one, const double *other,
                        const double *divisors, double *dots)
{
    vector_fill(dots, 0, system->width);
    for (size_t row = 0; row < system->order; row++) {
        const double factor = divisors ? 1 / divisors[row] : 1;
        for (size_t c = 0; c < system->width; c++)
            dots[c] += factor * *one++ * *other++;
    }
}

bool conjugate_gradients_solve(const LinearSystem *system, double *rights, double *worst_residual,
                               Error *error)
{
    SCOPED_POOL(scratch);
    const size_t width = system->width, size = system->order * width;
    double *residuals = pool_copy(&scratch, rights, size, sizeof *rights),
           *directions = ALLOC(&scratch, double, size), *products = ALLOC(&scratch, double, size),
           *initial = ALLOC(&scratch, double, 4 * width);
    TRY(pool_check(&scratch, error));
    double *squares = initial + width, *factors = squares + width, *next = factors + width;
    vector_fill(rights, 0, size);
    column_dots(system, residuals, residuals, system->diagonal, initial);
    vector_copy(squares, initial, width);
    for (size_t step = 0;; step++) {
        *worst_residual = 0;
        for (size_t c = 0; c < width; c++)
            *worst_residual = fmax(*worst_residual, initial[c] > 0 ? sqrt(squares[c] / initial[c]) : 0);
        if (*worst_residual <= system->tolerance || step == system->most_steps)
            return true;
        for (size_t row = 0, i = 0; row < system->order; row++) {
            const double inverse = 1 / system->diagonal[row];
            for (size_t c = 0; c < width; c++, i++)
                directions[i] = inverse * residuals[i] + factors[c] * directions[i];
        }
        TRY(system->apply(system->context, directions, products, error));
        column_dots(system, directions, products, NULL, factors);
        for (size_t c = 0; c < width; c++)
            factors[c] = factors[c] > 0 ? squares[c] / factors[c] : 0;
        for (size_t i = 0; i < size; i += width)
            for (size_t c = 0; c < width; c++) {
                rights[i + c] += factors[c] * directions[i + c];
                residuals[i + c] -= factors[c] * products[i + c];
            }
        column_dots(system, residuals, residuals, system->diagonal, next);
        for (size_t c = 0; c < width; c++)
            factors[c] = squares[c] > 0 ? next[c] / squares[c] : 0;
        vector_copy(squares, next, width);
    }
}
