/* Adds Pauli words to a dense distributed matrix. Each rank fills its own blocks, with no communication. */
#ifndef QIS_MODEL_SYMMETRY_ASSEMBLE_H
#define QIS_MODEL_SYMMETRY_ASSEMBLE_H

#include "linalg/matrix.h"
#include "model/symmetry/algebra.h"

/* matrix += weight * word. The word's bits beyond the matrix's order have the values in `sector`. */
void assemble_word(Matrix *matrix, Word word, double weight, uint64_t sector);

/* matrix += weight * (operator j of the list). */
void assemble_operator(Matrix *matrix, const Algebra *algebra, const OperatorExpansions *expansions, size_t j,
                       double weight, uint64_t sector);

#endif
