/* Minimises the quadratic model of a search's objective. Coordinate j is lambda_j * scale_j, where scale_j is
 * the size of the term Fj. If <Fj> is bounded by an inequality, the objective has a kink where that
 * coordinate is 0. */
#include "method/accelerated/quadratic.h"

#include "base/vector.h"
#include "linalg/small.h"

enum {
    MOST_ROUNDS = 300, /* the most rounds; each has Newton's steps and then coordinate descent */
    SWEEPS = 4,        /* the sweeps of coordinate descent in each round */
};

/* The quadratic model at the point lambda + step, in the units of the operators Fj / scale_j. */
typedef struct {
    const Search *search;
    const double *hessian;
    double *step, *gradient_change;   /* gradient_change = hessian * step */
    size_t *free_indices;             /* the coordinates that are not held at a kink */
    double *free_hessian, *free_step; /* the Hessian and Newton's step, restricted to those coordinates */
} QuadraticModel;

static double scaled_lambda(const QuadraticModel *model, size_t j)
{
    return model->search->lambda[j] * model->search->spectra->scale[j];
}

static bool has_kink(const QuadraticModel *model, size_t j)
{
    return model->search->lower[j] != model->search->upper[j];
}

/* The model's derivative by coordinate j, on the side of the kink at zero that has the sign of `side`. */
static double one_sided_slope(const QuadraticModel *model, size_t j, double side)
{
    const Search *search = model->search;
    return search_gradient(search, j, side, search->values[j]) / search->spectra->scale[j] +
           model->gradient_change[j];
}

/* Sets component j of the step, and updates gradient_change to match. */
static void set_step(QuadraticModel *model, size_t j, double step)
{
    const size_t count = model->search->count;
    vector_add(model->gradient_change, step - model->step[j], model->hessian + j * count, count);
    model->step[j] = step;
}

/* One sweep of coordinate descent. Returns whether a coordinate has crossed, reached or left its kink. */
static bool sweep_coordinates(QuadraticModel *model)
{
    bool has_switched = false;
    for (size_t j = 0, count = model->search->count; j < count; j++) {
        const double start = scaled_lambda(model, j), before = start + model->step[j],
                     curvature = model->hessian[j * count + j];
        const double above = model->step[j] - one_sided_slope(model, j, 1) / curvature,
                     below = model->step[j] - one_sided_slope(model, j, -1) / curvature;
        set_step(model, j,
                 !has_kink(model, j) || start + above > 0 ? above
                 : start + below < 0                      ? below
                                                          : -start);
        const double after = start + model->step[j];
        has_switched |= has_kink(model, j) && ((before > 0) != (after > 0) || (before < 0) != (after < 0));
    }
    return has_switched;
}

/* Takes Newton's step in the coordinates that are off their kinks, but stops at the first kink on the way.
 * Sets `is_whole` if the full step was taken. Returns false if the Hessian is not positive definite. */
static bool step_to_first_kink(QuadraticModel *model, bool *is_whole)
{
    const size_t count = model->search->count;
    size_t size = 0, blocker = count;
    for (size_t j = 0; j < count; j++)
        if (!has_kink(model, j) || scaled_lambda(model, j) + model->step[j] != 0)
            model->free_indices[size++] = j;
    for (size_t a = 0; a < size; a++) {
        const size_t j = model->free_indices[a];
        model->free_step[a] =
            -one_sided_slope(model, j, has_kink(model, j) ? scaled_lambda(model, j) + model->step[j] : 1);
        for (size_t b = 0; b < size; b++)
            model->free_hessian[a * size + b] = model->hessian[j * count + model->free_indices[b]];
    }
    TRY(small_solve(model->free_hessian, model->free_step, size));
    double fraction = 1;
    for (size_t a = 0; a < size; a++) {
        const size_t j = model->free_indices[a];
        const double reach = -(scaled_lambda(model, j) + model->step[j]) / model->free_step[a];
        if (has_kink(model, j) && reach > 0 && reach <= fraction) {
            fraction = reach;
            blocker = j;
        }
    }
    for (size_t a = 0; a < size; a++) {
        const size_t j = model->free_indices[a];
        set_step(model, j,
                 j == blocker ? -scaled_lambda(model, j) : model->step[j] + fraction * model->free_step[a]);
    }
    *is_whole = blocker == count;
    return true;
}

/* Coordinate descent chooses each coordinate's side of its kink, and Newton's steps find the minimum on
 * those sides. Returns false if the Hessian is not positive definite. */
static bool minimise(QuadraticModel *model)
{
    const Search *search = model->search;
    vector_fill(model->step, 0, search->count);
    vector_fill(model->gradient_change, 0, search->count);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        for (bool is_whole = false; !is_whole;)
            TRY(step_to_first_kink(model, &is_whole));
        if (!problem_has_bounds(search->problem) || !sweep_coordinates(model))
            break;
        for (int again = 1; again < SWEEPS; again++)
            sweep_coordinates(model);
    }
    return vector_finite(model->step, search->count);
}

/* Adds a curvature to the Hessian along the combinations of terms that do not change the state, which keeps
 * the step out of them. Returns a small number, the ridge, for the caller to add to the diagonal; it shrinks
 * as the gradient does. */
static double regularise(const Search *search, double *hessian)
{
    const size_t count = search->count;
    const OperatorSpectra *spectra = search->spectra;
    double largest = 1e-300;
    for (size_t j = 0; j < count; j++)
        largest = fmax(largest, hessian[j * count + j]);
    if (problem_is_normalized(search->problem))
        largest = 1;
    for (size_t n = 0; !problem_has_bounds(search->problem) && n < spectra->null_count; n++)
        small_add_outer(hessian, largest, spectra->null + n * count, count);
    return fmax(1e-14 * largest,
                search->problem->divergence->has_fixed_scale ? 1e-5 * search_relative_residual(search) : 0);
}

bool quadratic_step(const Search *search, double *hessian, double *step, Error *error)
{
    SCOPED_POOL(scratch);
    const size_t count = search->count;
    QuadraticModel model = {.search = search,
                            .hessian = hessian,
                            .step = step,
                            .gradient_change = ALLOC(&scratch, double, count),
                            .free_indices = ALLOC(&scratch, size_t, count),
                            .free_hessian = ALLOC(&scratch, double, count *count),
                            .free_step = ALLOC(&scratch, double, count)};
    TRY(pool_check(&scratch, error));
    double ridge = regularise(search, hessian);
    for (bool is_solved = false; !is_solved; ridge *= 30) {
        if (!(ridge < 1e200))
            return FAIL(error, "the curvature of the objective is not finite");
        for (size_t j = 0; j < count; j++)
            hessian[j * count + j] += ridge;
        is_solved = minimise(&model);
    }
    for (size_t j = 0; j < count; j++)
        step[j] =
            step[j] == -scaled_lambda(&model, j) ? -search->lambda[j] : step[j] / search->spectra->scale[j];
    return true;
}
