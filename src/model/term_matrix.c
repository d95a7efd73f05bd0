#include "model/term_matrix.h"

/* One single-site operator of a product, with the nonzero elements of its matrix. */
typedef struct {
    Tensor tensor;
    /* the change of a state's index when this site's Sz falls by 1; 0 ends the list of factors */
    size_t stride;
    double band[MOST_LEVELS]; /* band[i] = A(i, i + tensor.shift), for the matrix A of operators/tensor.h */
} FactorBand;

/* Applies the single-site operators factor[0], factor[1], ... to the Sz product state `state`, and adds
 * `weight` times the result to a column of the matrix. A factor may both raise and lower its spin, so the
 * recursion branches. */
static void apply_factors(Matrix *matrix, size_t column, size_t state, double complex weight,
                          const FactorBand *factor)
{
    size_t row;
    if (!factor->stride) {
        if (matrix_holds_row(matrix, state, &row)) {
            matrix_at(matrix, row, column)[0] += creal(weight);
            matrix_at(matrix, row, column)[1] += cimag(weight);
        }
        return;
    }
    const size_t levels = (size_t)factor->tensor.levels, shift = (size_t)factor->tensor.shift,
                 level = state / factor->stride % levels;
    const double complex phase = factor->tensor.is_imaginary ? I : 1;
    if (level >= shift)
        apply_factors(matrix, column, state - shift * factor->stride,
                      weight * conj(phase) * factor->band[level - shift], factor + 1);
    if (shift && level + shift < levels)
        apply_factors(matrix, column, state + shift * factor->stride, weight * phase * factor->band[level],
                      factor + 1);
}

void term_add_to_matrix(Matrix *matrix, const TermList *terms, size_t j, const size_t *strides)
{
    Factor factors[MOST_FACTORS];
    /* Each factor at least doubles the matrix's dimension, which fits a size_t. So there are no more factors
     * than a size_t has bits. */
    FactorBand bands[8 * sizeof(size_t) + 1] = {0};
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        const int count = pauli_factors(&terms->pauli[p], factors);
        for (int i = 0; i < count; i++) {
            bands[i].tensor = tensor_of(factor_kind(factors[i]));
            bands[i].stride = strides[factor_place(factors[i])];
            tensor_band(bands[i].tensor, bands[i].band);
        }
        bands[count].stride = 0;
        for (size_t column = 0; column < matrix->columns; column++)
            apply_factors(matrix, column, matrix_column(matrix, column), terms->weight[p], bands);
    }
}
