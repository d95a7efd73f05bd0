/* The symmetries that split a magnet's Hamiltonian into blocks: total Sz, a commutative group of permutations
 * such as the translations, and mirrors, which are made of the spin flip, complex conjugation and an
 * inversion of that group. */
#ifndef QIS_MODEL_BLOCKS_SYMMETRY_H
#define QIS_MODEL_BLOCKS_SYMMETRY_H

#include "base/text.h"
#include "model/blocks/permutations.h"

enum { MOST_GROUP_ORDER = 128 };
enum { INVOLUTION_FLIPS = 1, INVOLUTION_CONJUGATES = 2, INVOLUTION_INVERTS = 4, INVOLUTIONS = 8 };

/* A state's charge is the sum of S - Sz over the sites. */
typedef struct {
    int sites, levels[MOST_BLOCK_SITES];
    int top_charge;
    int modulus; /* of the conserved charge: 1 if nothing is, and above the top one if Sz is */

    size_t order;
    Transformation *group;
    double *turns; /* of each character, on each element */
    Transformation inversion;
    bool has_involution[INVOLUTIONS];
} BlockSymmetry;

/* Without `looks`, only whether the operators are real. */
bool symmetry_find(BlockSymmetry *symmetry, const OperatorSet *set, bool looks, Pool *pool, Error *error);

static inline bool symmetry_conserves_sz(const BlockSymmetry *symmetry)
{
    return symmetry->modulus > symmetry->top_charge && symmetry->modulus > 1;
}

Transformation symmetry_involution(const BlockSymmetry *symmetry, int involution);

/* The part of an operator that has the symmetry. In a state that has it too, both have the same value. */
bool symmetry_project(const BlockSymmetry *symmetry, const SpinOperator *sum, Pool *pool, SpinOperator *part,
                      Error *error);

/* Appends the names, for a summary. */
void symmetry_describe(const BlockSymmetry *symmetry, Enumeration *names);

#endif
