#include "model/symmetry/assemble.h"

void assemble_word(Matrix *matrix, Word word, double weight, uint64_t sector)
{
    const int turns = word_power_of_i(word);
    const size_t part = (size_t)turns % 2, first_state = sector * matrix->order;
    for (size_t column = 0, row; part < matrix->parts && column < matrix->columns; column++) {
        const size_t state = matrix_column(matrix, column);
        if (matrix_holds_row(matrix, state ^ word.x, &row))
            matrix_at(matrix, row, column)[part] +=
                (turns < 2 ? weight : -weight) * parity_sign(word.z & (first_state + state));
    }
}

void assemble_operator(Matrix *matrix, const Algebra *algebra, const OperatorExpansions *expansions, size_t j,
                       double weight, uint64_t sector)
{
    for (size_t p = expansions->start[j]; p < expansions->start[j + 1]; p++)
        assemble_word(matrix, algebra->set.words[expansions->word[p]], weight * expansions->weight[p],
                      sector);
}
