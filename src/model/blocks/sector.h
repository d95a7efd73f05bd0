/* The sectors (blocks) into which a symmetry splits the Hilbert space, and a symmetry-adapted basis for
 * each, in which every symmetric operator is a real matrix. The charge and the involutions are defined in
 * symmetry.h. */
#ifndef QIS_MODEL_BLOCKS_SECTOR_H
#define QIS_MODEL_BLOCKS_SECTOR_H

#include "model/blocks/symmetry.h"

typedef struct {
    int charge;
    size_t character;    /* the permutation group's character: for translations, the momentum */
    unsigned stabiliser; /* a bit for each involution that maps the sector to itself */
    int odd; /* a unitary involution has the eigenvalue -1 if it has an odd number of these bits */
    /* the number of sectors related by involutions, which have the same spectrum; only one is listed */
    int multiplicity;
    bool is_complex;
    double states; /* the number of product states with this charge */
    double order;  /* an estimate of the sector's dimension */
} SectorLabel;

bool sectors_list(const BlockSymmetry *symmetry, Pool *pool, SectorLabel **sectors, size_t *count,
                  Error *error);

/* A product state of Sz. Its low and high 32 bits each number the states of half the sites in mixed radix,
 * so that changing one spin is an addition. */
typedef uint64_t ProductState;

/* The basis of one sector. A complex sector has two rows for each basis vector v: those of v and of i v. */
typedef struct {
    Pool pool;
    const BlockSymmetry *symmetry;
    size_t rows, parts;

    int low_sites;
    ProductState strides[MOST_BLOCK_SITES];
    size_t *high_offset, *low_rank;
    uint8_t *digits[2]; /* S - Sz of all sites, for each state of a half */

    /* For each product state: its orbit, and its amplitude in the normalised projection of that orbit. An
     * orbit contributes to the basis vectors of one or two rows. */
    struct OrbitMember {
        double complex amplitude;
        uint32_t orbit;
    } * members;
    struct Orbit {
        uint32_t row;
        double complex coefficients[2]; /* its coefficients in the vectors of `row` and the next */
    } * orbits;

    /* For each row: in the matrix elements of a symmetric operator, the row's vector may be replaced with
     * this multiple of one product state. */
    struct Representative {
        ProductState state;
        double complex factor;
    } * representatives;
} SectorBasis;

#define NO_ORBIT UINT32_MAX

bool basis_open(SectorBasis *basis, const BlockSymmetry *symmetry, const SectorLabel *sector, Error *error);
void basis_free(SectorBasis *basis);

/* Gives S - Sz of each site in a product state. */
void basis_digits(const SectorBasis *basis, ProductState state, int *digits);

/* The state must have the sector's charge. */
static inline struct OrbitMember *basis_member(const SectorBasis *basis, ProductState state)
{
    return &basis->members[basis->high_offset[state >> 32] + basis->low_rank[(uint32_t)state]];
}

#endif
