/* Adds Pauli words (the Pauli products of word.h) to the dense distributed matrix of one symmetry sector.
 * Each rank fills its own blocks, with no communication. */
#ifndef QIS_MODEL_SYMMETRY_ASSEMBLE_H
#define QIS_MODEL_SYMMETRY_ASSEMBLE_H

#include "linalg/matrix.h"
#include "model/symmetry/algebra.h"

/* matrix += weight * word. Row r of the matrix is the basis state sector * order + r, so `sector` gives the
 * values of the conserved high bits. */
void assemble_word(Matrix *matrix, Word word, double weight, uint64_t sector);

/* matrix += weight * (operator j of the list). */
void assemble_operator(Matrix *matrix, const Algebra *algebra, const OperatorExpansions *expansions, size_t j,
                       double weight, uint64_t sector);

#endif
