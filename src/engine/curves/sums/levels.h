/* The energy levels of one sector of a spin system in a field, and the average of each of the magnet's
 * operators in each eigenstate. Where all operators commute, nothing is diagonalised. */
#ifndef QIS_ENGINE_CURVES_SUMS_LEVELS_H
#define QIS_ENGINE_CURVES_SUMS_LEVELS_H

#include "engine/algorithms/eigensystem.h"
#include "engine/curves/zeeman_blocks.h"
#include "engine/schedule/rank_groups.h"

typedef struct {
    /* Set by the caller */
    ZeemanBlocks *blocks;
    size_t number; /* of the sector */
    const SparseLoops *loops;
    bool needs_diagonals;

    Sector sector;
    Eigensystem eigen;   /* its `levels` are the energies; it has no eigenvectors if all operators commute */
    size_t order;        /* the number of levels; 0 on a rank that takes no part in the sector */
    double lowest;       /* energy */
    double *diagonals;   /* <a|O_o|a> at [o * order + a], for o > 0 */
    double *lane_values; /* room to measure one panel */
} EnergyLevels;

/* Collective over the assigned grid. Free the levels also if this fails. */
bool levels_find(EnergyLevels *levels, const Assignment *assignment, LinearCombination hamiltonian,
                 Error *error);
void levels_free(EnergyLevels *levels);

/* values[a] = <a|combination|a> */
void levels_diagonal(const EnergyLevels *levels, LinearCombination combination, double *values);

/* Whether every operator in the combination is zero. */
bool levels_combination_is_zero(const EnergyLevels *levels, LinearCombination combination);

#endif
