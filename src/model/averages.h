/* What passes between an engine and a method: the request for thermal averages at some lambda, and the
 * answer. The state is rho = exp(K) / Z, with K = K0 + lambda . F for the terms Fj. */
#ifndef QIS_MODEL_AVERAGES_H
#define QIS_MODEL_AVERAGES_H

#include <stdbool.h>
#include <stddef.h>

/* What a request wants besides ln Z and the averages <Fj>. An engine gives as much of it as it can. */
enum {
    WANT_CURVATURE = 1, /* some approximation of the Hessian; the engine chooses one that is worth its cost */
    WANT_HESSIAN = 2,   /* the exact Hessian, unless finite differences are cheaper */
    WANT_PARTS = 4,     /* the averages of each operator's positive and negative part */
    WANT_OBSERVED = 8,
    WANT_VARIANCE = 16,
    WANT_NOISE = 32, /* the covariance of a noisy engine's values */
    /* Only the Hessian, estimated from `samples` random vectors; with WANT_OBSERVED also the derivatives
     * of the observed terms by lambda. An engine with HessianCosts gives it unless memory is short. */
    WANT_SAMPLED_HESSIAN = 64,
};

typedef struct {
    unsigned wants;
    /* the error allowed in ln Z, and in each <Fj> divided by its scale; 0 asks for full precision */
    double accuracy;
    size_t samples; /* the random vectors or sweeps, for an engine that samples */
    /* about how many states share the thermal weight, judging by the last entropy; 0 if not known */
    double states;
} AveragesRequest;

typedef enum {
    CURVATURE_NONE,
    CURVATURE_COVARIANCE, /* G = <{Fi, Fj}> / 2 - <Fi><Fj>, an upper bound on the Hessian */
    CURVATURE_COMMUTATOR, /* G and C = <[[K, Fi], Fj]> */
    CURVATURE_SAMPLED,    /* the Hessian, estimated from some eigenvectors, random vectors or clusters */
    CURVATURE_EXACT,
} CurvatureKind;

/* The arrays belong to the engine, hold until its next evaluation, and are filled on rank 0. */
typedef struct {
    /* ln Z, or another Potential of problem.h; infinite outside its domain, NaN if the engine cannot tell */
    double potential;
    const double *values;
    double accuracy;
    double support; /* an upper bound on <lambda . F> over all states; NaN if unknown */

    CurvatureKind curvature_kind;
    const double *curvature, *commutator; /* count x count */
    /* For WANT_SAMPLED_HESSIAN. The deviations are count x count matrices, the sum of whose squares
     * estimates the square of the Hessian's statistical error. The bias bounds a further relative error of
     * its inverse, which the deviations do not show. */
    const double *deviations;
    size_t deviation_count;
    double curvature_bias;

    /* These are set for a state of trace one, and are NaN where unknown */
    double entropy, mean, variance; /* the last two are <K> and <K^2> - <K>^2 */
    const double *observed;

    /* For WANT_PARTS, with F = F+ - F-. For the Kullback-Leibler divergence these are <F+> and <F-> of
     * each term. For another divergence f they are each part's weight on every eigenvalue of K, as count x
     * level_count, so that <F+> is the sum of plus[level] (f*)'(level). */
    const double *plus, *minus;
    const double *levels;
    size_t level_count;

    /* Standard errors of a noisy engine, else NULL */
    const double *noise, *observed_noise, *noise_covariance;
    double mean_noise, variance_noise; /* 0 where unknown */
    const char *warning;               /* a warning that the sampling has not converged, or NULL */
} Averages;

/* Bounds on the spectra of the terms Fj, from which a method takes its step sizes. */
typedef struct {
    double *center, *radius;  /* the spectrum of Fj lies within center +- radius */
    double *lowest, *highest; /* <Fj> lies within these, which are tight where a target is near them */
    double *scale;            /* how much a unit of lambda j changes K; never 0 */
    double *norm;             /* the norm of |Fj|; set only if WANT_PARTS will be asked for */
    double norm_of_sum;       /* the norm of the sum of all |Fj|; set in the same case */
    double *constant;         /* the part of <Fj> that is the same in every state */
    /* Orthonormal combinations of the Fj / scale that do not change the state: null_count x count */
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
