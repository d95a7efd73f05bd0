/* The blocks of a symmetry, and a real basis for each. */
#ifndef QIS_MODEL_BLOCKS_SECTOR_H
#define QIS_MODEL_BLOCKS_SECTOR_H

#include "model/blocks/symmetry.h"

typedef struct {
    int charge;
    size_t character;
    unsigned stabiliser; /* a bit for each mirror that takes the sector to itself */
    int odd; /* those that are unitary change a state's sign if they have an odd number of these bits */
    int multiplicity; /* of the sectors that mirrors make of it, which have the same levels */
    bool is_complex;
    double states; /* of its charge */
    double order;  /* roughly */
} SectorLabel;

bool sectors_list(const BlockSymmetry *symmetry, Pool *pool, SectorLabel **sectors, size_t *count,
                  Error *error);

/* The two halves of the sites each have a number in mixed radix, so that a change of one spin is an addition.
 */
typedef uint64_t ProductState;

/* A complex sector has two rows for each of its basis vectors v: v and i v. */
typedef struct {
    Pool pool;
    const BlockSymmetry *symmetry;
    size_t rows, parts;

    int low_sites;
    ProductState strides[MOST_BLOCK_SITES];
    size_t *high_offset, *low_rank;
    uint8_t *digits[2]; /* of all sites, for each number of a half */

    /* Each state's place in the normalised sum over its orbit; an orbit enters one or two rows. */
    struct OrbitMember {
        double complex amplitude;
        uint32_t orbit;
    } * members;
    struct Orbit {
        uint32_t row;
        double complex shares[2];
    } * orbits;

    /* For an operator with the symmetry, a row's vector may be replaced with this multiple of one state. */
    struct Representative {
        ProductState state;
        double complex factor;
    } * representatives;
} SectorBasis;

#define NO_ORBIT UINT32_MAX

bool basis_open(SectorBasis *basis, const BlockSymmetry *symmetry, const SectorLabel *sector, Error *error);
void basis_free(SectorBasis *basis);

/* S - Sz of each site. */
void basis_digits(const SectorBasis *basis, ProductState state, int *digits);

/* For a state of the sector's charge. */
static inline struct OrbitMember *basis_member(const SectorBasis *basis, ProductState state)
{
    return &basis->members[basis->high_offset[state >> 32] + basis->low_rank[(uint32_t)state]];
}

#endif
