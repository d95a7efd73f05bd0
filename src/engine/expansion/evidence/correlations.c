#include "engine/expansion/evidence/correlations.h"

#include "base/vector.h"

enum { ALONG_Z = 1, POWER_ROUNDS = 24 };

/* v becomes (1 - m m^T)^-1 v: the inverse covariance of a spin 1/2, and roughly that of a larger one. */
static void whiten(double *vector, const double *mean, double least, size_t axes)
{
    vector_add(vector, vector_dot(mean, vector, axes) / fmax(1 - vector_dot(mean, mean, axes), least), mean,
               axes);
}

/* By the power method, from the means of the two spins and of their products. */
static double canonical_correlation(const double *const means[2], const double *products, size_t axes,
                                    bool is_large)
{
    double vector[AXES] = {0.8, 0.5, 0.3}, square = 0;
    for (int round = 0; round < (axes > 1 ? POWER_ROUNDS : 4); round++) {
        const int from = round % 2;
        double image[AXES] = {0};
        for (size_t a = 0; a < axes; a++)
            for (size_t b = 0; b < axes; b++)
                image[from ? a : b] +=
                    (products[axes * a + b] - means[0][a] * means[1][b]) * vector[from ? b : a];
        whiten(image, means[!from], is_large ? 0.5 : 1e-9, axes);
        vector_copy(vector, image, axes);
        if (from) {
            square = sqrt(vector_dot(vector, vector, axes));
            vector_scale(vector, square > 1e-100 ? 1 / square : 0, axes);
        }
    }
    return fmin(sqrt(square), 1);
}

static bool is_diagonal(const TermList *terms)
{
    for (size_t p = 0; p < terms_products(terms); p++)
        TRY(pauli_is_diagonal(&terms->pauli[p]));
    return true;
}

/* Classical spins are correlated only along z, and there `axes` is 1. */
static Factor spin_along(const Local *local, int site, size_t axis, size_t axes)
{
    axis = axes > 1 ? axis : ALONG_Z;
    return factor_moved(tensor_kind((Tensor){(int)local->levels[site], 1, axis != ALONG_Z, axis == 2}), site);
}

/* The components of each spin, and then their products for each pair, all with a mean square of 1. */
static bool list_probes(const Local *local, size_t axes, Pool *pool, TermList *probes, Error *error)
{
    const int sites = local->problem.sites;
    const size_t count = axes * (size_t)sites + axes * axes * (size_t)(sites * (sites - 1) / 2);
    int64_t *start = TAKE(pool, int64_t, count + 1);
    double *weight = TAKE(pool, double, count);
    Pauli *pauli = TAKE(pool, Pauli, count), *next = pauli;
    TRY(pool_check(pool, error));
    for (size_t i = 0; i < axes * (size_t)sites; i++)
        pauli_put(next++, spin_along(local, (int)(i / axes), i % axes, axes));
    for (int one = 0; one < sites; one++)
        for (int other = one + 1; other < sites; other++)
            for (size_t i = 0; i < axes * axes; i++, next++) {
                pauli_put(next, spin_along(local, one, i / axes, axes));
                pauli_put(next, spin_along(local, other, i % axes, axes));
            }
    for (size_t p = 0; p < count; p++) {
        start[p + 1] = (int64_t)p + 1;
        weight[p] = 1 / sqrt(pauli_mean_square(&pauli[p]));
    }
    *probes = (TermList){count, start, weight, pauli};
    return true;
}

bool correlations_measure(const Local *local, const double *lambda, PairTable correlations, Error *error)
{
    SCOPED_LOCAL(probed);
    Averages averages;
    const size_t sites = (size_t)local->problem.sites,
                 axes = is_diagonal(&local->problem.terms) && is_diagonal(&local->problem.prior) ? 1 : AXES;
    probed = (Local){.outer = local->outer, .problem = local->problem, .alone = COMM_ALONE};
    probed.problem.task = TASK_SIMULATE;
    probed.problem.targets = lambda;
    TRY(list_probes(local, axes, &probed.pool, &probed.problem.observed, error) &&
        local_open_engine(&probed, error) &&
        local_evaluate(&probed, lambda, (Request){.wants = WANT_OBSERVED}, &averages, error));
    const double *products = averages.observed + axes * sites;
    for (size_t one = 0; one < sites; one++) {
        correlations[one][one] = 1;
        for (size_t other = one + 1; other < sites; other++, products += axes * axes) {
            const double *const means[] = {averages.observed + axes * one, averages.observed + axes * other};
            correlations[one][other] = correlations[other][one] =
                canonical_correlation(means, products, axes, local->problem.spins.count);
        }
    }
    return true;
}

static bool escapes_probes(const Pauli *pauli)
{
    Factor factors[MOST_FACTORS];
    const int count = pauli_factors(pauli, factors);
    return count > 2 ||
           (count == 2 &&
            tensor_of(factor_kind(factors[0])).rank + tensor_of(factor_kind(factors[1])).rank > 2);
}

static double strongest_wide_product(const TermList *terms, const double *lambda)
{
    double strongest = 0;
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            if (escapes_probes(&terms->pauli[p]))
                strongest = fmax(strongest, fabs((lambda ? lambda[j] : 1) * terms->weight[p]) *
                                                sqrt(pauli_mean_square(&terms->pauli[p])));
    return strongest;
}

bool correlations_of_link(const Local *local, const double *lambda, double *strength, Error *error)
{
    PairTable correlations;
    correlations[0][1] = 0;
    TRY(local->problem.sites != 2 || correlations_measure(local, lambda, correlations, error));
    *strength = fmax(correlations[0][1], tanh(fmax(strongest_wide_product(&local->problem.terms, lambda),
                                                   strongest_wide_product(&local->problem.prior, NULL))));
    return true;
}
