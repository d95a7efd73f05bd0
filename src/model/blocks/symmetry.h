/* The symmetries that split a spin Hamiltonian into blocks: total Sz, an abelian group of site
 * permutations such as the translations, and up to seven involutions. An involution is a product of the
 * spin flip, complex conjugation, and an inversion: a permutation that maps each element of the group to
 * its inverse. It is numbered by a bit for each of the three. */
#ifndef QIS_MODEL_BLOCKS_SYMMETRY_H
#define QIS_MODEL_BLOCKS_SYMMETRY_H

#include "base/text.h"
#include "model/blocks/permutations.h"

/* The most elements of the abelian group of site permutations. */
enum { MOST_GROUP_ORDER = 128 };
/* The bits of an involution's number: it flips all spins, takes the complex conjugate, or applies the
 * inversion. INVOLUTIONS is the number of combinations, with the identity as number 0. */
enum { INVOLUTION_FLIPS = 1, INVOLUTION_CONJUGATES = 2, INVOLUTION_INVERTS = 4, INVOLUTIONS = 8 };

/* The symmetry of a system. A state's charge is the sum of S - Sz over the sites, from 0 to top_charge. */
typedef struct {
    int sites, levels[MOST_BLOCK_SITES]; /* the number of sites, and 2 S + 1 for each */
    /* The largest charge, which is the sum of 2 S over the sites. */
    int top_charge;
    /* The charge is conserved modulo this number. It is 1 if nothing is conserved, and above top_charge if
     * total Sz is. */
    int modulus;

    size_t order;          /* the number of permutations in `group` */
    Transformation *group; /* the elements of the abelian group of permutations */
    double *turns;         /* character c of element g is exp(2 pi i turns[c * order + g]) */
    /* The permutation that is applied by the involutions with the bit INVOLUTION_INVERTS. */
    Transformation inversion;
    bool has_involution[INVOLUTIONS]; /* for each involution's number, whether it is a symmetry */
} BlockSymmetry;

/* Finds the symmetry that all the operators share. If `searches` is false, the only symmetry that is tested
 * is complex conjugation. */
bool symmetry_find(BlockSymmetry *symmetry, const OperatorSet *set, bool searches, Pool *pool, Error *error);

static inline bool symmetry_conserves_sz(const BlockSymmetry *symmetry)
{
    return symmetry->modulus > symmetry->top_charge && symmetry->modulus > 1;
}

/* The transformation of the spins that the involution with this number stands for. */
Transformation symmetry_involution(const BlockSymmetry *symmetry, int involution);

/* Sets `part` to the projection of the operator `sum` onto the symmetric operators. The two have the same
 * average in any symmetric state. */
bool symmetry_project(const BlockSymmetry *symmetry, const SpinOperator *sum, Pool *pool, SpinOperator *part,
                      Error *error);

/* Appends the names of the symmetries, for a summary. */
void symmetry_describe(const BlockSymmetry *symmetry, LongText *names);

#endif
