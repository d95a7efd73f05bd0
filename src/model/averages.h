/* The seam between engines and methods: what one is asked, and what the other is told. */
#ifndef QIS_MODEL_AVERAGES_H
#define QIS_MODEL_AVERAGES_H

#include <stdbool.h>
#include <stddef.h>

/* What is wanted beside the potential and the values. An engine gives what it can. */
enum {
    WANT_CURVATURE = 1, /* whatever is worth its cost */
    WANT_HESSIAN = 2,   /* the exact Hessian, unless finite differences are cheaper */
    WANT_PARTS = 4,     /* the averages of each operator's positive and negative part */
    WANT_OBSERVED = 8,
    WANT_VARIANCE = 16,
    WANT_NOISE = 32, /* the covariance of a noisy engine's values */
    /* Only the Hessian, from Request.samples vectors, and with WANT_OBSERVED that of those too. An engine
     * with HessianCosts gives it unless memory is short. */
    WANT_SAMPLED_HESSIAN = 64,
};

typedef struct {
    unsigned wants;
    double accuracy; /* the error allowed in the potential and in a value over its scale; 0 for none */
    size_t samples;  /* of a statistical trace */
    double states;   /* about how many share the weight, by the last entropy; 0 if that is not known */
} Request;

typedef enum {
    CURVATURE_NONE,
    CURVATURE_COVARIANCE, /* G = <{Fi, Fj}> / 2 - <Fi><Fj>, an upper bound on the Hessian */
    CURVATURE_COMMUTATOR, /* G and C = <[[K, Fi], Fj]> */
    CURVATURE_SAMPLED,    /* the Hessian, from some eigenvectors, random vectors or clusters */
    CURVATURE_EXACT,
} CurvatureKind;

/* The arrays belong to the engine, hold until its next evaluation, and are filled on rank 0. */
typedef struct {
    double potential; /* see problem.h; infinite outside its domain, NaN if the engine cannot tell */
    const double *values;
    double accuracy;
    double support; /* no state has a larger <lambda . F>; NaN if unknown */

    CurvatureKind curvature_kind;
    const double *curvature, *commutator; /* count x count */
    /* Of WANT_SAMPLED_HESSIAN: matrices like the curvature, the sum of whose squares estimates the square of
     * its error, and a bound on the relative error of its inverse that they do not show. */
    const double *deviations;
    size_t deviation_count;
    double curvature_bias;

    /* Of a state of trace one, and NaN where unknown */
    double entropy, mean, variance; /* the last two of K */
    const double *observed;

    /* F = F+ - F-. For KL, one average of each part. Otherwise each part's weight on every level of K,
     * as count x level_count, so that <F+> is the sum of plus[level] (f*)'(level). */
    const double *plus, *minus;
    const double *levels;
    size_t level_count;

    /* Standard errors of a noisy engine, else NULL */
    const double *noise, *observed_noise, *noise_covariance;
    double mean_noise, variance_noise; /* 0 where unknown */
    const char *doubt;                 /* a warning about them all, or NULL */
} Averages;

/* What a method may know about the operators. */
typedef struct {
    double *center, *radius;  /* the spectrum of Fj lies within center +- radius */
    double *lowest, *highest; /* ... and <Fj> within these, which are tight where a target is near them */
    double *scale;            /* how much a unit of lambda j changes K; never 0 */
    double *norm;             /* of |Fj|; known if parts were asked for */
    double norm_of_sum;       /* of the sum of all |Fj|; likewise */
    double *constant;         /* the part of <Fj> that is the same in every state */
    /* Orthonormal combinations of the Fj / scale that do not change the state: null_count x count */
    size_t null_count;
    double *null;
} OperatorSpectra;

/* Lets a long evaluation report and be stopped. `proceed` gets the fraction done. */
typedef struct {
    bool (*proceed)(void *context, double fraction);
    void *context;
} Monitor;

static inline bool monitor_proceeds(const Monitor *monitor, double fraction)
{
    return !monitor || !monitor->proceed || monitor->proceed(monitor->context, fraction);
}

#endif
