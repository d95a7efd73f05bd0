#include "model/term_matrix.h"

typedef struct {
    Tensor tensor;
    size_t stride; /* 0 after the last */
    double band[MOST_LEVELS];
} Stage;

/* Each factor may raise its spin or lower it. */
static void add_images(Matrix *matrix, size_t column, size_t state, double complex weight, const Stage *stage)
{
    size_t row;
    if (!stage->stride) {
        if (matrix_holds_row(matrix, state, &row)) {
            matrix_at(matrix, row, column)[0] += creal(weight);
            matrix_at(matrix, row, column)[1] += cimag(weight);
        }
        return;
    }
    const size_t levels = (size_t)stage->tensor.levels, shift = (size_t)stage->tensor.shift,
                 level = state / stage->stride % levels;
    const double complex phase = stage->tensor.is_imaginary ? I : 1;
    if (level >= shift)
        add_images(matrix, column, state - shift * stage->stride,
                   weight * conj(phase) * stage->band[level - shift], stage + 1);
    if (shift && level + shift < levels)
        add_images(matrix, column, state + shift * stage->stride, weight * phase * stage->band[level],
                   stage + 1);
}

void term_add_to_matrix(Matrix *matrix, const TermList *terms, size_t j, const size_t *strides)
{
    Factor factors[MOST_FACTORS];
    Stage stages[8 * sizeof(size_t) + 1] = {0}; /* each at least doubles the order */
    for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++) {
        const int count = pauli_factors(&terms->pauli[p], factors);
        for (int i = 0; i < count; i++) {
            stages[i].tensor = tensor_of(factor_kind(factors[i]));
            stages[i].stride = strides[factor_place(factors[i])];
            tensor_band(stages[i].tensor, stages[i].band);
        }
        stages[count].stride = 0;
        for (size_t column = 0; column < matrix->columns; column++)
            add_images(matrix, column, matrix_column(matrix, column), terms->weight[p], stages);
    }
}
