#include "engine/expansion/evidence/site_state.h"

#include "base/pool.h"
#include "base/vector.h"
#include "linalg/small.h"

void site_matrix_add(double *matrix, Tensor tensor, double factor)
{
    const int levels = tensor.levels, order = 2 * levels;
    double band[MOST_LEVELS];
    tensor_band(tensor, band);
    for (int i = 0; i + tensor.shift < levels; i++)
        for (int half = 0; half < 2; half++) {
            const int row = i + half * levels,
                      column = i + tensor.shift + (half ^ tensor.is_imaginary) * levels;
            const double element = factor * (tensor.is_imaginary && half ? -band[i] : band[i]);
            matrix[row * order + column] += element;
            if (tensor.shift)
                matrix[column * order + row] += element;
        }
}

/* The expectation value tr(state tensor). The density matrix `state` is stored as a real matrix of twice the
 * size, as in site_matrix_add. `spare` is scratch space of that size. */
static double mean_of(const double *state, Tensor tensor, double *spare)
{
    const size_t size = 4 * (size_t)(tensor.levels * tensor.levels);
    vector_fill(spare, 0, size);
    site_matrix_add(spare, tensor, 1);
    return vector_dot(state, spare, size);
}

/* Which SPIN_COMPONENT a Pauli matrix is. */
static int axis_of(Tensor tensor)
{
    return tensor.is_imaginary ? SPIN_COMPONENT_Y : tensor.shift ? SPIN_COMPONENT_X : SPIN_COMPONENT_Z;
}

/* Does what site_state_thermalise does, in closed form for a spin 1/2. */
static void thermalise_spin_half(const double *spin_field, SiteOperator *operators, size_t count,
                                 double *site_log_z)
{
    double field[3] = {0};
    if (spin_field)
        vector_copy(field, spin_field, 3);
    for (size_t i = 0; i < count; i++)
        field[axis_of(operators[i].tensor)] += operators[i].field;
    const double size = sqrt(vector_dot(field, field, 3)), boltzmann_factor = exp(-2 * size),
                 susceptibility = size > 0 ? tanh(size) / size : 0;
    for (size_t i = 0; i < count; i++)
        operators[i].mean = susceptibility * field[axis_of(operators[i].tensor)];
    *site_log_z = log1p(boltzmann_factor) + 2 * size * boltzmann_factor / (1 + boltzmann_factor) +
                  (spin_field ? susceptibility * vector_dot(spin_field, field, 3) : 0);
}

bool site_state_thermalise(int levels, const double *spin_field, SiteOperator *operators, size_t count,
                           double *site_log_z, Error *error)
{
    if (levels == 2) {
        thermalise_spin_half(spin_field, operators, count, site_log_z);
        return true;
    }
    SCOPED_POOL(scratch);
    const size_t order = 2 * (size_t)levels;
    double *matrix = ALLOC(&scratch, double, (2 * order + 1) * order), sum = 0;
    TRY(pool_check(&scratch, error));
    double *state = matrix + order * order, *exponents = state + order * order;
    for (int axis = 0; spin_field && axis < 3; axis++)
        site_matrix_add(matrix, spin_component(axis, levels), spin_field[axis]);
    for (size_t i = 0; i < count; i++)
        site_matrix_add(matrix, operators[i].tensor, operators[i].field);
    TRY(small_eigen(matrix, exponents, order, error));
    for (size_t k = 0; k < order; k++)
        sum += exp(exponents[k] - exponents[order - 1]);
    *site_log_z = log(sum / 2);
    for (size_t k = 0; k < order; k++) {
        const double exponent = exponents[k] - exponents[order - 1], probability = exp(exponent) / sum;
        small_add_outer(state, probability, matrix + k * order, order);
        *site_log_z -= probability * exponent;
    }
    for (size_t i = 0; i < count; i++)
        operators[i].mean = mean_of(state, operators[i].tensor, matrix);
    for (int axis = 0; spin_field && axis < 3; axis++)
        *site_log_z += spin_field[axis] * mean_of(state, spin_component(axis, levels), matrix);
    return true;
}
