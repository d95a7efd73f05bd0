/* From words to matrices. Each rank fills its own blocks, with no communication. */
#ifndef QIS_ENGINE_ASSEMBLE_H
#define QIS_ENGINE_ASSEMBLE_H

#include "linalg/matrix.h"
#include "model/algebra.h"

/* matrix += weight * word, in a sector of the matrix's order. */
void assemble_word(Matrix *matrix, Word word, double weight, uint64_t sector);

/* matrix += weight * (operator j of the expansion). */
void assemble_operator(Matrix *matrix, const Algebra *algebra, const Expansion *expansion, size_t j,
                       double weight, uint64_t sector);

#endif
