/* Fills in OperatorSpectra (model/averages.h): the spectral range and scale of each operator F_j, and the
 * linear combinations of the operators that leave the state unchanged, called null combinations. */
#ifndef QIS_ENGINE_COMMON_OPERATOR_SPECTRA_H
#define QIS_ENGINE_COMMON_OPERATOR_SPECTRA_H

#include "model/averages.h"
#include "model/problem.h"
#include "model/term_spectrum.h"

/* Allocates the zeroed arrays of `spectra` for `count` operators. */
bool spectra_open(OperatorSpectra *spectra, Pool *pool, size_t count, Error *error);

/* Sets the center, radius, norm and scale of operator j from an interval that contains its eigenvalues. The
 * bounds `lowest` and `highest` on its average are left infinite, as they are if the state's trace need not
 * be 1. */
void spectra_set_spectrum(OperatorSpectra *spectra, size_t j, Interval spectrum);

/* Finds the null combinations, and stores them in spectra->null. Only `member_count` of the `count` operators
 * are searched. `gram` holds the inner products of those operators, and is destroyed. members[a] is the index
 * of the operator in row a of `gram`; NULL means that all operators take part, in order. */
bool spectra_find_null(OperatorSpectra *spectra, Pool *pool, size_t count, double *gram,
                       const size_t *members, size_t member_count, Error *error);

/* Allocates `spectra` and fills in the spectral range and scale of each term of a spin problem. If the
 * problem is a fit, it also finds the null combinations. */
bool spectra_of_terms(OperatorSpectra *spectra, Pool *pool, const Problem *problem, Error *error);

/* Prepares the split of each term F_j into its positive part (|F_j| + F_j) / 2 and negative part (|F_j| -
 * F_j) / 2, which iterative scaling needs. |F_j| = sqrt(F_j^2) is F_j with each eigenvalue replaced by its
 * modulus. Appends each |F_j| to `absolutes`; for a term on many sites or on spins above 1/2, norm * identity
 * takes its place. Sets spectra->norm[j] to the operator norm of F_j, and norm_of_sum to that of the sum of
 * all |F_j|. Either may be only an upper bound. */
bool spectra_of_parts(OperatorSpectra *spectra, Pool *pool, const TermList *terms, TermList *absolutes,
                      Error *error);

#endif
