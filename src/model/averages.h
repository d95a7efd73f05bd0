/* What passes between an engine, which computes thermal averages, and a method, which chooses the parameters
 * lambda: the request for the averages at some lambda, and the answer.
 *
 * The state is rho = exp(K) / Z, with K = K0 + lambda . F. The terms Fj, j < count, are the operators whose
 * coefficients are fitted or given, and K0 is a fixed matrix. The Hessian is d<Fi> / d lambda_j. A problem of
 * matrices may use a convex function f of divergence.h; its state is then (f*)'(K), where f* is the Legendre
 * transform of f. */
#ifndef QIS_MODEL_AVERAGES_H
#define QIS_MODEL_AVERAGES_H

#include <stdbool.h>
#include <stddef.h>

/* What a request wants besides ln Z and the averages <Fj>. An engine gives as much of it as it can. */
enum {
    WANT_CURVATURE = 1, /* some approximation of the Hessian; the engine chooses one that is worth its cost */
    WANT_HESSIAN = 2,   /* the exact Hessian, unless finite differences are cheaper */
    WANT_PARTS = 4,     /* <Fj+> and <Fj->, for the positive and negative parts in Fj = Fj+ - Fj- */
    WANT_OBSERVED = 8,  /* the averages of Problem.observed: further terms, which are only predicted */
    WANT_VARIANCE = 16, /* <K^2> - <K>^2 */
    WANT_NOISE = 32,    /* the covariance of a noisy engine's values */
    /* Asks only for the Hessian, estimated from AveragesRequest.samples random vectors. With WANT_OBSERVED it
     * also asks for the derivatives of the observed terms by lambda. An engine that offers this (see
     * HessianCosts in engine/engine.h) gives it unless memory is short. */
    WANT_SAMPLED_HESSIAN = 64,
};

typedef struct {
    unsigned wants; /* a combination of the WANT_ flags */
    /* the error allowed in ln Z, and in each <Fj> / OperatorSpectra.scale[j]; 0 asks for full precision */
    double accuracy;
    size_t samples; /* the number of random vectors or Monte Carlo sweeps, for an engine that samples */
    /* exp(entropy) at the last lambda: about how many states are thermally populated; 0 if not known */
    double states;
} AveragesRequest;

/* Which approximation of the Hessian an engine has computed. */
typedef enum {
    CURVATURE_NONE,
    CURVATURE_COVARIANCE, /* G = <{Fi, Fj}> / 2 - <Fi><Fj>, an upper bound on the Hessian */
    CURVATURE_COMMUTATOR, /* the covariance G, and the double commutator C = <[[K, Fi], Fj]> */
    CURVATURE_SAMPLED,    /* the Hessian, estimated from some eigenvectors, random vectors or clusters */
    /* The Hessian itself. */
    CURVATURE_EXACT,
} CurvatureKind;

/* An engine's answer. The arrays belong to the engine, stay valid until its next evaluation, and are filled
 * on rank 0. */
typedef struct {
    /* ln Z, or another Potential of problem.h; infinite outside its domain, NaN if the engine cannot tell */
    double potential;
    const double *values; /* values[j] = <Fj> */
    double accuracy;      /* a bound on the errors, in the sense of AveragesRequest.accuracy */
    double support;       /* an upper bound on <lambda . F> over all states; NaN if unknown */

    CurvatureKind curvature_kind;
    /* `curvature` is the Hessian or its approximation, as curvature_kind says. `commutator` is C, for
     * CURVATURE_COMMUTATOR. Element (i, j) of each is at [i * count + j]. */
    const double *curvature, *commutator;
    /* For WANT_SAMPLED_HESSIAN: deviation_count matrices of the Hessian's shape, one after the other. For
     * each element, the sum of its squares over these matrices estimates the squared statistical error. */
    const double *deviations;
    size_t deviation_count;
    /* A bound on the systematic relative error of the inverse Hessian, which `deviations` does not cover. */
    double curvature_bias;

    /* `entropy`, `mean` and `variance` are set for a state of trace one, and are NaN where unknown. */
    double entropy, mean, variance; /* mean = <K> and variance = <K^2> - <K>^2 */
    const double *observed;         /* for WANT_OBSERVED: the average of each term of Problem.observed */

    /* For WANT_PARTS. Each term is split into its positive and negative part, Fj = Fj+ - Fj-. For the
     * Kullback-Leibler divergence, plus[j] = <Fj+> and minus[j] = <Fj->. For any other,
     * plus[j * level_count + i] = <i|Fj+|i> in eigenvector i of K, so that <Fj+> is the sum over i of
     * <i|Fj+|i> (f*)'(levels[i]); `minus` has the same for Fj-. */
    const double *plus, *minus;
    const double *levels; /* the eigenvalues of K, for a divergence other than Kullback-Leibler */
    size_t level_count;

    /* The standard errors of `values` and of `observed`, and for WANT_NOISE the covariance matrix of
     * `values`. All are NULL unless the engine's results have statistical noise. */
    const double *noise, *observed_noise, *noise_covariance;
    double mean_noise, variance_noise; /* the standard errors of <K> and of K's variance; 0 where unknown */
    const char *warning;               /* a warning that the sampling has not converged, or NULL */
} Averages;

/* Bounds on the spectra of the terms Fj, from which a method takes its step sizes. */
typedef struct {
    double *center, *radius; /* the spectrum of Fj lies within center +- radius */
    /* lowest[j] <= <Fj> <= highest[j] in every state. A bound is computed exactly, if that is affordable,
     * where the measured value of <Fj> is near it. */
    double *lowest, *highest;
    double *scale;      /* the size of Fj, and so of the change of K per unit of lambda_j; never 0 */
    double *norm;       /* a bound on the operator norm of Fj, for WANT_PARTS */
    double norm_of_sum; /* a bound on the operator norm of the sum of all |Fj|, for WANT_PARTS */
    double *constant;   /* the part of <Fj> that is the same in every state */
    /* The null combinations: orthonormal combinations of the Fj / scale[j] whose addition to K does not
     * change the state. null[n * count + j] is the weight of term j in combination n. */
    size_t null_count;
    double *null;
} OperatorSpectra;

/* Lets a long evaluation report its progress and be stopped. `proceed` gets the fraction that is done, and
 * returns false to stop it. */
typedef struct {
    bool (*proceed)(void *context, double fraction);
    void *context;
} Monitor;

static inline bool monitor_proceeds(const Monitor *monitor, double fraction)
{
    return !monitor || !monitor->proceed || monitor->proceed(monitor->context, fraction);
}

#endif
