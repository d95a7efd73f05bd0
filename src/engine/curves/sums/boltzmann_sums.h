/* The Boltzmann sums from which the points of thermodynamic curves follow, with their derivatives by the
 * free parameters. A reading is one quantity at one temperature from one spectrum. Sectors and ranks each
 * add a part. */
#ifndef QIS_ENGINE_CURVES_SUMS_BOLTZMANN_SUMS_H
#define QIS_ENGINE_CURVES_SUMS_BOLTZMANN_SUMS_H

#include "comm/comm.h"
#include "engine/curves/spectrum_list.h"

/* With x = beta (E - E0) for the lowest energy E0 so far, and w = exp(-x), a reading has three sums over
 * the levels. Each is `width` numbers: a value, and its derivatives at constant E0. The first sum is that
 * of w. For the heat capacity and the entropy the others are those of w x and w x^2. Otherwise they are
 * that of w times the measured operator, and the moment's Kubo sum, which is beta sum w M^2 if M commutes
 * with H. */
enum { SUMS_A_READING = 3 };

typedef struct {
    const SpectrumList *list;
    size_t width, count;  /* count is the sets of parameters times the readings */
    double *minus_lowest; /* -E0 of each; after the reduction, the second half has -E0 over all ranks */
    double *sums;
} BoltzmannSums;

bool boltzmann_sums_open(BoltzmannSums *totals, const SpectrumList *list, size_t sets, size_t width,
                         Pool *pool, Error *error);

/* Adds the three sums of a sector whose lowest energy is `lowest`. They are overwritten. */
void boltzmann_sums_add(BoltzmannSums *totals, size_t index, double lowest, double *sums);

/* Collective. Every rank gets the sums over all ranks. */
bool boltzmann_sums_reduce(BoltzmannSums *totals, const Comm *comm, Error *error);

/* Gives `width` numbers: the reading's quantity, and its derivatives. */
void boltzmann_sums_read(const BoltzmannSums *totals, size_t index, double *numbers);

/* ln Z of a reading, once the sums have been reduced. */
double boltzmann_sums_log_z(const BoltzmannSums *totals, size_t index);

/* exp(-x), or 0 where products of it would become subnormal. */
static inline double boltzmann_factor(double x)
{
    return x < 600 ? exp(-x) : 0;
}

#endif
