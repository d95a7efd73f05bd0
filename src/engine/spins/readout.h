/* From the thermal sums of words to the averages of the terms. */
#ifndef QIS_ENGINE_SPINS_READOUT_H
#define QIS_ENGINE_SPINS_READOUT_H

#include "engine/spins/thermal_sums.h"
#include "model/symmetry/correlators.h"

typedef struct {
    const Problem *problem;
    const WordTerms *terms;
    const WordTerms *observed, *absolutes; /* NULL unless they were measured */
    const Correlators *correlators;        /* likewise */
    const WordTerms *sampled;              /* the operators of the samples, if there are any */
    size_t samples;
    bool wants_noise_covariance;
    bool hessian_is_of_words; /* those from 1 on, which are the terms without their constants */
    const double *weights;    /* of the active words */
    double identity_weight;   /* in K, which the sums leave out */
    double idle_entropy;      /* likewise */
} Readout;

/* The averages point into the sums, which are normalised in place, and into the pool. */
bool readout_averages(const Readout *readout, ThermalSums *sums, Pool *pool, Averages *averages,
                      Error *error);

/* Bounds the error that the series and rounding have made. */
double readout_accuracy(const ThermalSums *sums);

#endif
