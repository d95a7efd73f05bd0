/* The sectors (blocks) into which a symmetry splits the Hilbert space, and a symmetry-adapted basis for each,
 * in which every symmetric operator is a real matrix.
 *
 * A state's charge is the sum of S - Sz over the sites. An involution is a product of spin flip, complex
 * conjugation and spatial inversion, and its number has a bit for each (symmetry.h). An orbit is a set of Sz
 * product states that the sector's unitary symmetries map to each other. */
#ifndef QIS_MODEL_BLOCKS_SECTOR_H
#define QIS_MODEL_BLOCKS_SECTOR_H

#include "model/blocks/symmetry.h"

/* The quantum numbers and the size of one sector. */
typedef struct {
    int charge;          /* the sum of S - Sz over the sites, modulo the symmetry's modulus */
    size_t character;    /* the permutation group's character: for translations, the momentum */
    unsigned stabiliser; /* bit v is set if involution v maps the sector to itself */
    /* The sector's parities: a unitary involution v of the stabiliser has the eigenvalue (-1)^popcount(v &
     * odd). */
    int odd;
    /* The number of sectors, this one included, to which the involutions map this one. They have the same
     * spectrum, so only one of them is listed. */
    int multiplicity;
    bool is_complex; /* true unless an antiunitary involution maps the sector to itself */
    double states;   /* the number of product states with this charge */
    double order;    /* an estimate of the sector's dimension */
} SectorLabel;

/* Lists the sectors, with only one from each set that the involutions map to each other. */
bool sectors_list(const BlockSymmetry *symmetry, Pool *pool, SectorLabel **sectors, size_t *count,
                  Error *error);

/* A product state of Sz. The sites are split into a low and a high half, coded in the low and the high 32
 * bits. Each half is a mixed-radix number with the digit S - Sz for each site, so changing one spin is an
 * addition. */
typedef uint64_t ProductState;

/* The basis of one sector. Its vectors are the rows of the sector's real matrices. A complex sector has two
 * rows for each complex basis vector v: one for v and one for i v. */
typedef struct {
    Pool pool;
    const BlockSymmetry *symmetry;
    size_t rows, parts; /* the number of rows, and the rows per basis vector: 1 if real, 2 if complex */

    int low_sites;                          /* the number of sites in the low half of a ProductState */
    ProductState strides[MOST_BLOCK_SITES]; /* what lowering a site's Sz by 1 adds to a ProductState */
    /* Lookup tables for the two halves of a ProductState: the state's index in `members` is high_offset[high
     * half] + low_rank[low half] */
    size_t *high_offset, *low_rank;
    /* digits[h][n * sites + s] is S - Sz of site s if half h has the value n; 0 for the other half's
     * sites. */
    uint8_t *digits[2];

    /* For each product state: the index of its orbit, and its amplitude in the normalised state that results
     * from projecting the orbit onto the sector. An orbit contributes to the basis vectors of one or two
     * rows. */
    struct OrbitMember {
        double complex amplitude;
        uint32_t orbit;
    } * members;
    struct Orbit {
        uint32_t row;                   /* the first row whose vector contains this orbit */
        double complex coefficients[2]; /* the orbit's coefficients in the vectors `row` and `row` + 1 */
    } * orbits;

    /* For each row, one product state that stands for the row's vector v: <u|A|v> = Re(factor * <u|A|state>)
     * for any symmetric operator A and basis vector u. */
    struct Representative {
        ProductState state;
        double complex factor;
    } * representatives;
} SectorBasis;

/* The `orbit` of a product state whose projection onto the sector is zero. */
#define NO_ORBIT UINT32_MAX

bool basis_open(SectorBasis *basis, const BlockSymmetry *symmetry, const SectorLabel *sector, Error *error);
void basis_free(SectorBasis *basis);

/* Gives S - Sz of each site in a product state. */
void basis_digits(const SectorBasis *basis, ProductState state, int *digits);

/* The entry of `members` for a product state, which must have the sector's charge. */
static inline struct OrbitMember *basis_member(const SectorBasis *basis, ProductState state)
{
    return &basis->members[basis->high_offset[state >> 32] + basis->low_rank[(uint32_t)state]];
}

#endif
