/* Fills in OperatorSpectra (model/averages.h): the spectral range and scale of each operator F_j, and the
 * linear combinations of the operators that leave the state unchanged, called null combinations. */
#ifndef QIS_ENGINE_COMMON_OPERATOR_SPECTRA_H
#define QIS_ENGINE_COMMON_OPERATOR_SPECTRA_H

#include "model/averages.h"
#include "model/problem.h"
#include "model/term_spectrum.h"

bool spectra_open(OperatorSpectra *spectra, Pool *pool, size_t count, Error *error);

/* Sets the entries of operator j from the interval of its eigenvalues, for states whose trace is not
 * fixed. */
void spectra_set_spectrum(OperatorSpectra *spectra, size_t j, Interval spectrum);

/* Finds the null combinations among `member_count` of the `count` operators, from their Gram matrix, which is
 * destroyed. members[a] is the index of the operator in row a of `gram`; NULL means that all operators take
 * part, in order. */
bool spectra_find_null(OperatorSpectra *spectra, Pool *pool, size_t count, double *gram,
                       const size_t *members, size_t member_count, Error *error);

/* Allocates `spectra` and fills in the spectral range and scale of each term of a spin problem. If the
 * problem is a fit, it also finds the null combinations. */
bool spectra_of_terms(OperatorSpectra *spectra, Pool *pool, const Problem *problem, Error *error);

/* Fills in the norm of each absolute value |F_j| and the norm of their sum, and appends each |F_j| to
 * `absolutes`. */
bool spectra_of_parts(OperatorSpectra *spectra, Pool *pool, const TermList *terms, TermList *absolutes,
                      Error *error);

#endif
