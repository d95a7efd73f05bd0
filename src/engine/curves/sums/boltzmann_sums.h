/* The Boltzmann sums from which the points of thermodynamic curves follow, with their derivatives by the
 * free parameters. A reading is one quantity at one temperature from one spectrum. Each symmetry sector adds
 * its part to the sums, on the MPI rank that diagonalised it. */
#ifndef QIS_ENGINE_CURVES_SUMS_BOLTZMANN_SUMS_H
#define QIS_ENGINE_CURVES_SUMS_BOLTZMANN_SUMS_H

#include "comm/comm.h"
#include "engine/curves/spectrum_list.h"

/* Each reading has three sums over the energy levels E. Let x = beta (E - E0), where E0 is the lowest energy
 * so far, and let w = exp(-x).
 *   Sum 0 adds up w.
 *   For the heat capacity and the entropy, sum 1 adds up w x, and sum 2 adds up w x^2.
 *   Otherwise, sum 1 adds up w <O> for the measured operator O, and sum 2 is the Kubo sum of the
 *   moment M, which adds up beta w M^2 if M commutes with H. */
enum { SUMS_PER_READING = 3 };

typedef struct {
    const SpectrumList *list; /* lists the readings that the sums belong to */
    /* How many doubles one sum takes: its value, and then any derivatives at constant E0. The first is by the
     * field if list->has_field_derivatives, and the others are by the free parameters. */
    size_t sum_length;
    size_t count; /* the number of entries; entry set * readings + r is reading r of one parameter set */
    /* Minus the lowest energies, negated so that a maximum over the ranks finds the lowest. Element i is -E0
     * of entry i on this rank. After boltzmann_sums_reduce, element count + i is -E0 of entry i over all
     * ranks. */
    double *minus_lowest;
    double *sums; /* sum k of entry i begins at [(i * SUMS_PER_READING + k) * sum_length] */
} BoltzmannSums;

/* Allocates zeroed sums for each reading of `list` and each of `sets` parameter sets. */
bool boltzmann_sums_open(BoltzmannSums *totals, const SpectrumList *list, size_t sets, size_t sum_length,
                         Pool *pool, Error *error);

/* Adds to entry `index` the three sums of one sector, which were taken with E0 = lowest. The array `sums` is
 * overwritten. */
void boltzmann_sums_add(BoltzmannSums *totals, size_t index, double lowest, double *sums);

/* Collective. Every rank gets the sums over all ranks. */
bool boltzmann_sums_reduce(BoltzmannSums *totals, const Comm *comm, Error *error);

/* Computes the thermal quantity of entry `index` from its sums. `numbers` gets `sum_length` numbers: the
 * quantity, and then its derivatives. */
void boltzmann_sums_read(const BoltzmannSums *totals, size_t index, double *numbers);

/* ln Z of a reading, once the sums have been reduced. */
double boltzmann_sums_log_z(const BoltzmannSums *totals, size_t index);

/* Returns exp(-x), or 0 for x >= 600, so that later products avoid slow subnormal numbers. */
static inline double boltzmann_factor(double x)
{
    return x < 600 ? exp(-x) : 0;
}

#endif
