/* The energy levels of one symmetry sector of a spin system in a field, and the expectation value of each
 * operator O_o in each eigenstate. The O_o are the operators of blocks->magnet (zeeman_blocks.h), and O_0 is
 * the identity. If all operators commute, nothing is diagonalised. */
#ifndef QIS_ENGINE_CURVES_SUMS_LEVELS_H
#define QIS_ENGINE_CURVES_SUMS_LEVELS_H

#include "engine/algorithms/eigensystem.h"
#include "engine/curves/zeeman_blocks.h"
#include "engine/schedule/rank_groups.h"

typedef struct {
    /* Set by the caller */
    ZeemanBlocks *blocks;
    size_t sector_index;      /* the index of the symmetry sector */
    const SparseLoops *loops; /* the SIMD inner loops for sparse matrices */
    bool needs_diagonals;     /* whether `diagonals` must be computed */
    bool needs_vectors;       /* whether the eigenvectors are needed even without those */

    Sector sector; /* applies the operators to vectors of the sector */
    /* eigen.levels are the energies; there are no eigenvectors if all operators commute */
    Eigensystem eigen;
    size_t order;      /* the number of levels; 0 on a rank that takes no part in the sector */
    double lowest;     /* the lowest energy in the sector */
    double *diagonals; /* <a|O_o|a> at [o * order + a], for o > 0 */
    /* Scratch space for each operator's expectation values in one panel, a batch of DOUBLE_LANES
     * eigenvectors. */
    double *panel_values;
} EnergyLevels;

/* Finds the energy levels of `hamiltonian`. All ranks of assignment->grid must call it. Call levels_free even
 * if this fails. */
bool levels_find(EnergyLevels *levels, const Assignment *assignment, LinearCombination hamiltonian,
                 Error *error);
void levels_free(EnergyLevels *levels);

/* Sets values[a] to the expectation value of the operator `combination` in each eigenstate a. */
void levels_diagonal(const EnergyLevels *levels, LinearCombination combination, double *values);

/* Whether every operator in the combination is zero. */
bool levels_combination_is_zero(const EnergyLevels *levels, LinearCombination combination);

#endif
