/* Products of Pauli matrices on different sites. On a "large" spin, one above 1/2, a factor is a spherical
 * tensor of tensor.h instead. A site is given by its "place": a compact index that site_map.h assigns to the
 * user's site number. */
#ifndef QIS_MODEL_OPERATORS_PAULI_H
#define QIS_MODEL_OPERATORS_PAULI_H

#include "model/operators/site_map.h"
#include "model/operators/tensor.h"

enum {
    /* the number of 64-bit words, called limbs, in a bit mask over the places */
    PAULI_LIMBS = MASK_SITES / 64,
    MOST_FAR_FACTORS = 12,                        /* the most factors outside the masks; see Pauli.far */
    MOST_FACTORS = MASK_SITES + MOST_FAR_FACTORS, /* the most factors of a product */
};

/* An operator on one site, coded as the first code of its place plus its kind. The kind says which tensor it
 * is (see tensor.h). To fit into 32 bits, only the places below MASK_SITES have KINDS codes each, and so only
 * they can hold a giant spin. The others have ORDINARY_KINDS. */
typedef uint32_t Factor;

enum { FIRST_FAR_CODE = MASK_SITES * KINDS };

static inline int factor_place(Factor factor)
{
    return (int)(factor < FIRST_FAR_CODE ? factor / KINDS
                                         : MASK_SITES + (factor - FIRST_FAR_CODE) / ORDINARY_KINDS);
}

static inline unsigned factor_kind(Factor factor)
{
    return factor & (factor < FIRST_FAR_CODE ? KINDS - 1 : ORDINARY_KINDS - 1);
}

/* Whether the factor acts on a spin above 1/2. */
static inline bool factor_is_large(Factor factor)
{
    return factor_kind(factor) >= PAULI_KINDS;
}

static inline char factor_letter(Factor factor)
{
    return (char)(factor_is_large(factor) ? '?' : "IXZY"[factor_kind(factor)]);
}

/* The same operator on another place. A kind is its own factor on place 0. */
static inline Factor factor_moved(Factor factor, int place)
{
    return factor_kind(factor) + (place < MASK_SITES
                                      ? KINDS * (Factor)place
                                      : FIRST_FAR_CODE + ORDINARY_KINDS * (Factor)(place - MASK_SITES));
}

/* A product of single-site operators, which is Hermitian. x and z are bit masks over the places. Place s has
 * X if only bit s of x is set, Z if only bit s of z is, and Y if both are. */
typedef struct {
    uint64_t x[PAULI_LIMBS], z[PAULI_LIMBS];
    /* The factors that the masks cannot hold: those on places from MASK_SITES up, and those on large
     * spins. They ascend, and zeros fill the rest. */
    Factor far[MOST_FAR_FACTORS];
} Pauli;

/* The product with the single factor `letter`, which is one of I, X, Y and Z, on a site. */
Pauli pauli_on_site(char letter, int site);
/* The product's Pauli matrix on a site, as one of the letters I, X, Y and Z. It is meant for spins 1/2. */
char pauli_letter(const Pauli *pauli, int site);

/* Lists the factors in ascending order of their places, and returns their number. */
int pauli_factors(const Pauli *pauli, Factor factors[MOST_FACTORS]);

/* Adds a factor on a place that has none yet. False if `far` is full. */
bool pauli_put(Pauli *pauli, Factor factor);

/* Sets the error for a product whose `far` is full, and returns false. */
bool pauli_refuse_length(Error *error);

/* Replaces `left` with P and returns q in 0..3, where left * right = i^q P. Returns -1 if P has too many
 * factors for `far`. The two products must not act on the same large spin. */
int pauli_multiply(Pauli *left, const Pauli *right);

/* If both products have a factor on the same spin above 1/2, removes those two factors, stores them in
 * `taken` and returns true. */
bool pauli_extract_shared_spin(Pauli *left, Pauli *right, Factor taken[2]);

/* Whether two products anticommute. Neither may have factors in `far`. */
bool pauli_anticommute(const Pauli *one, const Pauli *other);
/* Whether the product is a real matrix, which it is if it has an even number of factors Y. Factors in `far`
 * are not counted. */
bool pauli_is_real(const Pauli *pauli);

bool pauli_is_identity(const Pauli *pauli);
bool pauli_is_diagonal(const Pauli *pauli);
bool pauli_has_large_spin(const Pauli *pauli);
int pauli_compare(const Pauli *one, const Pauli *other);

/* tr(P^2) / tr(1), which is 1 unless P acts on a large spin. */
double pauli_mean_square(const Pauli *pauli);

/* The number of sites that the product acts on. */
int pauli_weight(const Pauli *pauli);

/* The highest place that the product acts on, plus one. */
int pauli_span(const Pauli *pauli);

#endif
