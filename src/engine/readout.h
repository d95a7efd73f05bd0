/* From a tally of words to the averages of the terms. */
#ifndef QIS_ENGINE_READOUT_H
#define QIS_ENGINE_READOUT_H

#include "engine/tally.h"
#include "model/correlators.h"

typedef struct {
    const Problem *problem;
    const Algebra *algebra;
    const Expansion *observed, *absolutes; /* NULL unless they were measured */
    const Correlators *correlators;        /* likewise */
    const Expansion *sampled;              /* the operators of the tally's samples, if it has any */
    size_t samples;
    bool wants_noise_covariance;
    const double *weights;  /* of the active words */
    double identity_weight; /* in K, which the tally leaves out */
    int idle_bits;          /* likewise */
} Readout;

/* The averages point into the tally, which is normalised in place, and into the pool. */
bool readout_averages(const Readout *readout, Tally *tally, Pool *pool, Averages *averages, Error *error);

/* Bounds the error that the series and rounding have made. */
double readout_accuracy(const Tally *tally);

#endif
