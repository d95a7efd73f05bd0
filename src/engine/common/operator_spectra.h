/* Works out what methods may know about the operators. */
#ifndef QIS_ENGINE_COMMON_OPERATOR_SPECTRA_H
#define QIS_ENGINE_COMMON_OPERATOR_SPECTRA_H

#include "model/averages.h"
#include "model/problem.h"
#include "model/term_spectrum.h"

bool spectra_open(OperatorSpectra *spectra, Pool *pool, size_t count, Error *error);

/* For an operator with this spectrum, in states whose trace is free. */
void spectra_set_spectrum(OperatorSpectra *spectra, size_t j, Interval spectrum);

/* Finds the null combinations of some operators from their Gram matrix, which is destroyed.
 * `members` numbers them among all `count`; NULL stands for all. */
bool spectra_find_null(OperatorSpectra *spectra, Pool *pool, size_t count, double *gram,
                       const size_t *members, size_t member_count, Error *error);

/* All but the norms, for Pauli terms. */
bool spectra_of_terms(OperatorSpectra *spectra, Pool *pool, const Problem *problem, Error *error);

/* The norms, and every |Fj| as a list. */
bool spectra_of_parts(OperatorSpectra *spectra, Pool *pool, const TermList *terms, TermList *absolutes,
                      Error *error);

#endif
