/* Builds the dense matrix of a term in the basis of Sz product states, for spins of any size. */
#ifndef QIS_MODEL_TERM_MATRIX_H
#define QIS_MODEL_TERM_MATRIX_H

#include "linalg/matrix.h"
#include "model/operators/term_list.h"

/* Adds term j to a complex matrix. Lowering Sz by one on the site with index p adds strides[p] to the index
 * of a product state. */
void term_add_to_matrix(Matrix *matrix, const TermList *terms, size_t j, const size_t *strides);

#endif
