/* The symmetries that split a magnet's Hamiltonian into blocks: total Sz, a commutative group of permutations
 * such as the translations, and mirrors, which are made of the spin flip, complex conjugation and an
 * inversion of that group. */
#ifndef QIS_MODEL_BLOCKS_SYMMETRY_H
#define QIS_MODEL_BLOCKS_SYMMETRY_H

#include "base/text.h"
#include "model/blocks/permutations.h"

enum { MOST_GROUP_ORDER = 128 };
enum { MIRROR_FLIPS = 1, MIRROR_CONJUGATES = 2, MIRROR_INVERTS = 4, MIRRORS = 8 };

/* A state's charge is the sum of S - Sz over the sites. */
typedef struct {
    int sites, levels[MOST_BLOCK_SITES];
    int top_charge;
    int modulus; /* of the conserved charge: 1 if nothing is, and above the top one if Sz is */

    size_t order;
    Move *group;
    double *turns; /* of each character, on each element */
    Move inversion;
    bool has_mirror[MIRRORS];
} Symmetry;

/* Without `looks`, only whether the operators are real. */
bool symmetry_find(Symmetry *symmetry, const Invariants *invariants, bool looks, Pool *pool, Error *error);

static inline bool symmetry_conserves_sz(const Symmetry *symmetry)
{
    return symmetry->modulus > symmetry->top_charge && symmetry->modulus > 1;
}

Move symmetry_mirror(const Symmetry *symmetry, int mirror);

/* The part of an operator that has the symmetry. In a state that has it too, both have the same value. */
bool symmetry_project(const Symmetry *symmetry, const Operator *sum, Pool *pool, Operator *part,
                      Error *error);

/* Appends the names, for a summary. */
void symmetry_describe(const Symmetry *symmetry, Enumeration *names);

#endif
