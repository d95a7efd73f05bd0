#include "tasks/fit/spectrum_scales.h"

#include "base/vector.h"
#include "linalg/small.h"

/* Where the best scale is not positive, the model has its lines in the wrong places. The scale then falls by
 * this factor instead, which keeps a slope towards the right ones. */
static const double SCALE_CUT = 0.5;

static double *column_at(const WeightedColumns *self, size_t j)
{
    return self->columns + j * self->length;
}

/* Whether free parameter j is a scale or a background that changes some point, and only points of spectra. */
static bool is_linear(const WeightedColumns *self, size_t j)
{
    const Curves *curves = &self->problem->curves;
    const int64_t row = (int64_t)curves->free[j], kind = curves->kinds[row];
    TRY(kind == ROW_SCALE || kind == ROW_BACKGROUND);
    for (size_t curve = 0; curve < curves->curve_count; curve++)
        TRY(curves->correction_rows[curve][kind] != row || curves->quantities[curve] == QUANTITY_INTENSITY);
    return vector_largest(column_at(self, j), self->count) > 1e-100;
}

/* Changes free parameter j, with the residuals. A scale also multiplies the derivatives of its spectra. */
static void move_parameter(const WeightedColumns *self, size_t j, double value, double *parameters)
{
    const Curves *curves = &self->problem->curves;
    const int64_t row = (int64_t)curves->free[j];
    vector_add(column_at(self, curves->free_count), value - parameters[j], column_at(self, j), self->count);
    for (size_t k = 0; curves->kinds[row] == ROW_SCALE && k < curves->free_count; k++) {
        const int64_t kind = curves->kinds[curves->free[k]];
        for (size_t i = 0; kind != ROW_SCALE && kind != ROW_BACKGROUND && i < self->count; i++)
            if (curves_correction_row(curves, self->points[i], ROW_SCALE) == row)
                column_at(self, k)[i] *= value / parameters[j];
    }
    parameters[j] = value;
}

/* Solves the normal equations for the `count` parameters in `linear`, and moves them. Returns the index in
 * `linear` of the first that could not take its best value, which alone is then moved, or `count` if there is
 * none. */
static size_t solve_linear(const WeightedColumns *self, const size_t *linear, size_t count, double *space,
                           double *parameters)
{
    const Problem *problem = self->problem;
    double *steps = space, *normal = space + count;
    for (size_t a = 0; a < count; a++) {
        steps[a] =
            -vector_dot(column_at(self, linear[a]), column_at(self, problem->curves.free_count), self->count);
        for (size_t b = 0; b < count; b++)
            normal[a * count + b] =
                vector_dot(column_at(self, linear[a]), column_at(self, linear[b]), self->count);
    }
    if (!count || !small_solve(normal, steps, count))
        return count;
    for (size_t a = 0; a < count; a++) {
        const size_t j = linear[a], row = problem->curves.free[j];
        const double best = parameters[j] + steps[a],
                     wanted = problem->curves.kinds[row] == ROW_SCALE && best * parameters[j] <= 0
                                  ? SCALE_CUT * parameters[j]
                                  : best,
                     allowed = fmin(fmax(wanted, problem->lower[row]), problem->upper[row]);
        if (allowed != best) {
            move_parameter(self, j, allowed, parameters);
            return a;
        }
    }
    for (size_t a = 0; a < count; a++)
        move_parameter(self, linear[a], parameters[linear[a]] + steps[a], parameters);
    return count;
}

bool spectrum_scales_solve(const WeightedColumns *self, double *parameters, Error *error)
{
    SCOPED_POOL(scratch);
    const Curves *curves = &self->problem->curves;
    size_t *linear = ALLOC(&scratch, size_t, curves->free_count), count = 0;
    double *space = ALLOC(&scratch, double, curves->free_count *(curves->free_count + 1));
    TRY(pool_check(&scratch, error));
    for (size_t j = curves->hamiltonian_count; j < curves->free_count; j++)
        if (is_linear(self, j) && (parameters[j] != 0 || curves->kinds[curves->free[j]] != ROW_SCALE))
            linear[count++] = j;
    for (size_t held; (held = solve_linear(self, linear, count, space, parameters)) < count;)
        linear[held] = linear[--count];
    return true;
}
