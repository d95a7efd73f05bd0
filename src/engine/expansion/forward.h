/* The forward expansion: from lambda to averages, as sums over the clusters' thermal states. */
#ifndef QIS_ENGINE_EXPANSION_FORWARD_H
#define QIS_ENGINE_EXPANSION_FORWARD_H

#include "engine/expansion/series/series.h"

/* Gives each product its weight in K; without lambda, only those of the prior. */
void forward_set_weights(Pieces *pieces, const double *lambda);

/* Sets the accuracy that each product needs for every row to have `accuracy`, or a fifth of its entry of
 * `errors` where that is more. `rows` are the problem's terms or its observed ones; `errors` may be NULL. */
void forward_want(Ground *ground, const TermList *rows, double accuracy, const double *errors);

SeriesJob forward_job(double accuracy_of_sums);

/* The values of the problem's terms or observed ones, and their truncation errors. Either may be NULL. */
void forward_read(const Series *series, const TermList *rows, double *values, double *truncation);

/* Fills the potential, the entropy and the moments of K. */
void forward_read_sums(const Series *series, const double *lambda, Averages *averages);

/* The truncation error of those, and of the energy. */
double forward_truncation_of_sums(const Series *series);

#endif
