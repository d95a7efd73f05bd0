/* A term as a matrix on all states of some sites, of any spin. */
#ifndef QIS_MODEL_TERM_MATRIX_H
#define QIS_MODEL_TERM_MATRIX_H

#include "linalg/matrix.h"
#include "model/operators/term_list.h"

/* Adds term j to a complex matrix. A step of the spin on a place changes a state's index by strides[place].
 */
void term_add_to_matrix(Matrix *matrix, const TermList *terms, size_t j, const size_t *strides);

#endif
