/* The forward linked-cluster expansion, from the coefficients lambda to thermal averages. The state is
 * exp(K) / Z, with K = sum of lambda_j F_j - beta H_prior. The F_j are the terms, and H_prior is the known
 * part of the Hamiltonian. Each cluster is solved exactly, and the averages of the whole system are sums of
 * cluster weights (series/series.h). An operator here is one Pauli product of a term. An observed term is not
 * in K, and only its average is wanted. */
#ifndef QIS_ENGINE_EXPANSION_FORWARD_H
#define QIS_ENGINE_EXPANSION_FORWARD_H

#include "engine/expansion/series/series.h"

/* Sets the coefficient of each operator in K. If lambda is NULL, only the known part H_prior contributes. */
void forward_set_coefficients(LinkOperators *operators, const double *lambda);

/* Lowers input->wanted_accuracy where necessary, so that the expectation value of term j of `rows` will be
 * accurate to max(accuracy, errors[j] / 5). `rows` is the problem's list of terms or of observed terms.
 * `errors` has their error bars, or is NULL. */
void forward_tighten_accuracy(SeriesInput *input, const TermList *rows, double accuracy,
                              const double *errors);

/* Returns the job that finds each cluster's thermal averages. `accuracy_of_sums` is the accuracy per site
 * that is wanted of ln Z, the entropy and the moments of K, or infinity if they are not needed. */
SeriesJob forward_job(double accuracy_of_sums);

/* Reads from the series the expectation values of `rows`, which is the problem's list of terms or of observed
 * terms, and their truncation errors. `values` or `truncation` may be NULL. */
void forward_read(const Series *series, const TermList *rows, double *values, double *truncation);

/* Copies the partial sums for ln Z, the entropy, and the mean and variance of K into `averages`, whose member
 * `potential` is ln Z. They are per site for an infinite lattice. */
void forward_read_sums(const Series *series, const double *lambda, Averages *averages);

/* The truncation error of ln Z, the entropy, the moments of K and the energy: one number for them all. */
double forward_truncation_of_sums(const Series *series);

#endif
