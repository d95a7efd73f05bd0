/* Adds to the Boltzmann sums of a symmetry sector the parts that need matrix elements between different
 * energy levels. These are the Kubo sum for the susceptibility, with its Van Vleck part, and the derivatives
 * of thermal averages by the free parameters. */
#ifndef QIS_ENGINE_CURVES_SUMS_TRANSITIONS_H
#define QIS_ENGINE_CURVES_SUMS_TRANSITIONS_H

#include "engine/curves/sums/boltzmann_sums.h"
#include "engine/curves/sums/sector_job.h"

/* The matrices, in the eigenbasis of one sector, that the sums over pairs of levels need. */
typedef struct {
    const EnergyLevels *levels; /* the sector's energies and eigenvectors */
    size_t parameter_count;
    size_t sum_length; /* the numbers in one Boltzmann sum: its value, and then its derivatives */
    const FreeParameter *parameters;
    bool goes_by_temperature; /* only transitions_add_by_temperature will be called */
    Pool pool;
    Matrix *parameter_matrices; /* each parameter's operator in the eigenbasis; `data` is NULL if zero */
    Matrix observable, spare;   /* the measured operator in the eigenbasis, and scratch space */
} Transitions;

/* Transforms the parameters' operators to the eigenbasis. All ranks that share the eigenvectors must call
 * this function, and likewise transitions_add. */
bool transitions_open(Transitions *self, Error *error);

/* Adds this rank's part to the sums of `count` readings (thermal averages) that all measure the operator
 * `observable`. The readings must be sorted by ascending beta. */
bool transitions_add(Transitions *self, LinearCombination observable, const Reading *readings, size_t count,
                     double *sums, Error *error);

/* Adds this rank's part to the derivatives of those of the `count` readings that measure a term at this beta.
 * The derivative of exp(-beta H) is formed once for each parameter, which is cheaper than transitions_add if
 * the terms are many. */
bool transitions_add_through_state(Transitions *self, double beta, const Reading *readings, size_t count,
                                   double *sums, Error *error);

/* Does what transitions_add does, for readings of the moment. It takes two products of matrices for each
 * reading and none for a parameter, which is cheaper if the parameters are more. */
bool transitions_add_by_temperature(Transitions *self, LinearCombination observable, const Reading *readings,
                                    size_t count, double *sums, Error *error);

/* Copies part of the matrix `change` to `part`. Two levels are near if their gap is at most `near_gap`. With
 * `takes_near`, the part has only the elements between near levels. Otherwise it has only the others, each
 * divided by E(column) - E(row). */
void take_near_or_far(const EnergyLevels *levels, const Matrix *change, double near_gap, bool takes_near,
                      Matrix *part);

#endif
