/* The two ways in which real shots (measured outcomes of all spins) differ from independent draws of the
 * state: a detector misreads some spins, and successive shots may be correlated. */
#ifndef QIS_MODEL_RECORDS_IMPERFECTIONS_H
#define QIS_MODEL_RECORDS_IMPERFECTIONS_H

#include <stddef.h>

/* The readout errors of one site: the probability to read 1 (Z = -1) for a true 0, and 0 for a true 1. */
typedef struct {
    double p01, p10;
} ReadoutError;

/* The "corrected spin" of a read outcome z = +-1: (z - p10 + p01) / (1 - p01 - p10). Averaged over the
 * readout errors it equals the true spin. Sites are misread independently, so a product of corrected spins on
 * different sites likewise averages to the true product. */
static inline double corrected_spin(ReadoutError readout, double z)
{
    return (z - readout.p10 + readout.p01) / (1 - readout.p01 - readout.p10);
}

/* What the order of the shots says about their independence. All zero means independent shots. */
typedef struct {
    /* The factor by which the variance of a mean exceeds that of independent shots, for the slowest and for
     * the fastest kind of observable that was monitored. It is the integrated autocorrelation time, counted
     * in shots, or the number of times that each shot is repeated. */
    double inflation, least_inflation;
    /* If this is not 0, blocks of so many successive shots are nearly independent of each other, and error
     * bars come from the scatter of the blocks' sums. Otherwise all variances are multiplied by `inflation`.
     * It is a power of two, and at least 64. */
    size_t block_length;
} ShotCorrelation;

static inline double correlation_inflation(ShotCorrelation correlation)
{
    return correlation.inflation > 1 ? correlation.inflation : 1;
}

#endif
