#include "engine/expansion/evidence/correlations.h"

#include "base/vector.h"
#include "engine/expansion/evidence/site_state.h"

/* The number of matrix-vector products in the power method of canonical_correlation. */
enum { POWER_METHOD_STEPS = 24 };

/* The lower limit of a variance, since a smaller one may be rounding error. */
static const double LEAST_VARIANCE = 1e-9;

/* The first and second moments of the components of one spin. */
typedef struct {
    const double *means;
    const double *squares; /* the mean square of each component; NULL for a spin 1/2, where all are 1 */
} SpinMoments;

/* Multiplies a vector by the inverse covariance matrix of a spin's components. That is (1 - m m^T)^-1 for
 * a spin 1/2 with the means m. For a larger spin, only the diagonal of the covariance is used. */
static void apply_inverse_covariance(double *vector, SpinMoments spin, size_t axes)
{
    const double *mean = spin.means;
    if (!spin.squares)
        vector_add(vector,
                   vector_dot(mean, vector, axes) / fmax(1 - vector_dot(mean, mean, axes), LEAST_VARIANCE),
                   mean, axes);
    for (size_t a = 0; spin.squares && a < axes; a++)
        vector[a] /= fmax(spin.squares[a] - mean[a] * mean[a], LEAST_VARIANCE);
}

/* The canonical correlation of two spins: the largest correlation coefficient between a component of one and
 * a component of the other. It is found by the power method. products[axes * a + b] is the mean of component
 * a of `one` times component b of `other`. */
static double canonical_correlation(SpinMoments one, SpinMoments other, const double *products, size_t axes)
{
    double vector[AXES] = {0.8, 0.5, 0.3}, square = 0;
    for (int round = 0; round < (axes > 1 ? POWER_METHOD_STEPS : 4); round++) {
        const int from = round % 2;
        double image[AXES] = {0};
        for (size_t a = 0; a < axes; a++)
            for (size_t b = 0; b < axes; b++)
                image[from ? a : b] +=
                    (products[axes * a + b] - one.means[a] * other.means[b]) * vector[from ? b : a];
        apply_inverse_covariance(image, from ? one : other, axes);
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

/* Appends the product of `count` single-site operators to `observables`, scaled to a mean square of 1 at
 * infinite temperature. */
static bool add_observed_product(TermList *observables, Pool *pool, const Factor *factors, int count,
                                 Error *error)
{
    Pauli product = {0};
    for (int i = 0; i < count; i++)
        pauli_put(&product, factors[i]);
    return terms_begin(observables, pool, error) &&
           terms_extend(observables, pool, 1 / sqrt(pauli_mean_square(&product)), &product, error);
}

/* Appends the square of the spin component `factor` to `observables`, scaled to a mean of 1 at infinite
 * temperature. */
static bool add_observed_square(TermList *observables, Pool *pool, Factor factor, Error *error)
{
    const Tensor tensor = tensor_of(factor_kind(factor));
    TensorSum square;
    tensor_multiply(tensor, tensor, &square);
    TRY(terms_begin(observables, pool, error));
    for (const struct TensorShare *share = square.shares; share < square.shares + square.count; share++) {
        Pauli product = {0};
        if (share->kind)
            pauli_put(&product, factor_moved(share->kind, factor_place(factor)));
        TRY(terms_extend(observables, pool, creal(share->weight) / tensor_mean_square(tensor), &product,
                         error));
    }
    return true;
}

/* Lists the operators to observe: the components of each spin, then their products for each pair of sites,
 * and then their squares if there are large spins. Each component is scaled to a mean square of 1 at
 * infinite temperature. Classical spins are correlated only along z, and for them `axes` is 1. */
static bool list_observables(const ClusterProblem *cluster, size_t axes, Pool *pool, TermList *observables,
                             Error *error)
{
    const int sites = cluster->problem.sites;
    Factor spin[MOST_SET_SITES][AXES];
    *observables = (TermList){0};
    for (int site = 0; site < sites; site++)
        for (size_t a = 0; a < axes; a++) {
            const Tensor component =
                spin_component(axes > 1 ? (int)a : SPIN_COMPONENT_Z, (int)cluster->levels[site]);
            spin[site][a] = factor_moved(tensor_kind(component), site);
            TRY(add_observed_product(observables, pool, &spin[site][a], 1, error));
        }
    for (int one = 0; one < sites; one++)
        for (int other = one + 1; other < sites; other++)
            for (size_t i = 0; i < axes * axes; i++) {
                const Factor pair[] = {spin[one][i / axes], spin[other][i % axes]};
                TRY(add_observed_product(observables, pool, pair, 2, error));
            }
    for (size_t i = 0; cluster->problem.spins.count && i < axes * (size_t)sites; i++)
        TRY(add_observed_square(observables, pool, spin[i / axes][i % axes], error));
    return true;
}

bool correlations_measure(const ClusterProblem *cluster, const double *lambda, SitePairTable correlations,
                          Error *error)
{
    SCOPED_CLUSTER_PROBLEM(probed);
    Averages averages;
    const size_t sites = (size_t)cluster->problem.sites,
                 axes =
                     is_diagonal(&cluster->problem.terms) && is_diagonal(&cluster->problem.prior) ? 1 : AXES;
    probed = (ClusterProblem){.outer = cluster->outer, .problem = cluster->problem, .alone = COMM_ALONE};
    probed.problem.direction = DIRECTION_FORWARD;
    probed.problem.targets = lambda;
    TRY(list_observables(cluster, axes, &probed.pool, &probed.problem.observed, error) &&
        cluster_problem_open_engine(&probed, error) &&
        cluster_problem_evaluate(&probed, lambda, (AveragesRequest){.wants = WANT_OBSERVED}, &averages,
                                 error));
    const double *means = averages.observed, *products = means + axes * sites,
                 *squares = means + probed.problem.observed.count - axes * sites;
    SpinMoments spins[MOST_SET_SITES];
    for (size_t site = 0; site < sites; site++)
        spins[site] =
            (SpinMoments){means + axes * site, cluster->levels[site] > 2 ? squares + axes * site : NULL};
    for (size_t one = 0; one < sites; one++) {
        correlations[one][one] = 1;
        for (size_t other = one + 1; other < sites; other++, products += axes * axes)
            correlations[one][other] = correlations[other][one] =
                canonical_correlation(spins[one], spins[other], products, axes);
    }
    return true;
}

/* Whether a product couples sites in a way that the correlation of two spin components does not show. */
static bool is_multispin_or_multipolar(const Pauli *pauli)
{
    return pauli_weight(pauli) > 1 && product_total_rank(pauli) > 2;
}

/* The largest |coefficient| * (root mean square of the product) among the multispin or multipolar products of
 * `terms`. Term j is multiplied by lambda[j], or by 1 if `lambda` is NULL. */
static double strongest_multispin_or_multipolar(const TermList *terms, const double *lambda)
{
    double strongest = 0;
    for (size_t j = 0; j < terms->count; j++)
        for (int64_t p = terms->start[j]; p < terms->start[j + 1]; p++)
            if (is_multispin_or_multipolar(&terms->pauli[p]))
                strongest = fmax(strongest, fabs((lambda ? lambda[j] : 1) * terms->weight[p]) *
                                                sqrt(pauli_mean_square(&terms->pauli[p])));
    return strongest;
}

bool correlations_of_link(const ClusterProblem *cluster, const double *lambda, double *correlation,
                          Error *error)
{
    SitePairTable correlations;
    correlations[0][1] = 0;
    TRY(cluster->problem.sites != 2 || correlations_measure(cluster, lambda, correlations, error));
    *correlation = fmax(correlations[0][1],
                        tanh(fmax(strongest_multispin_or_multipolar(&cluster->problem.terms, lambda),
                                  strongest_multispin_or_multipolar(&cluster->problem.prior, NULL))));
    return true;
}
