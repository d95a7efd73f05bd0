#include "model/term_matrix.h"

/* One factor of a product, with the nonzero elements of its matrix (see tensor_band). */
typedef struct {
    Tensor tensor;
    size_t stride; /* 0 marks the end of the list of factors */
    double band[MOST_LEVELS];
} FactorBand;

/* Applies the remaining factors to a basis state, and adds the result to a column. A factor may raise or
 * lower its spin, so the recursion branches. */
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
    /* Each site at least doubles the matrix's order, which fits a size_t. */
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
