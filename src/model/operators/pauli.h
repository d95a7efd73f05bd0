/* Products of Pauli matrices. */
#ifndef QIS_MODEL_OPERATORS_PAULI_H
#define QIS_MODEL_OPERATORS_PAULI_H

#include "model/operators/site_map.h"

enum { PAULI_LIMBS = MASK_SITES / 64, MOST_FAR_FACTORS = 12, MOST_FACTORS = MASK_SITES + MOST_FAR_FACTORS };

/* Four times its place, plus 1 for X, 2 for Z or 3 for Y. */
typedef uint32_t Factor;

static inline int factor_place(Factor factor)
{
    return (int)(factor / 4);
}

static inline char factor_letter(Factor factor)
{
    return "IXZY"[factor % 4];
}

static inline Factor factor_moved(Factor factor, int place)
{
    return 4 * (Factor)place + factor % 4;
}

/* Site s has X if only bit s of x is set, Z if only that of z, and Y if both. Always Hermitian. */
typedef struct {
    uint64_t x[PAULI_LIMBS], z[PAULI_LIMBS];
    Factor far[MOST_FAR_FACTORS]; /* those beyond the masks, ascending, and then zeros */
} Pauli;

/* `letter` is one of I, X, Y and Z. */
Pauli pauli_on_site(char letter, int site);
char pauli_letter(const Pauli *pauli, int site);

/* Lists them in ascending order, and returns their number. */
int pauli_factors(const Pauli *pauli, Factor factors[MOST_FACTORS]);

/* Puts a factor on a place that has none. False if there is no room for it. */
bool pauli_put(Pauli *pauli, Factor factor);

/* Is false, and says that there was no room. */
bool pauli_refuse_length(Error *error);

/* Replaces `left` with P and returns q in 0..3, where left * right = i^q P; or -1 if P has no room. */
int pauli_multiply(Pauli *left, const Pauli *right);

/* For products within the masks. */
bool pauli_anticommute(const Pauli *one, const Pauli *other);
bool pauli_is_real(const Pauli *pauli);

bool pauli_is_identity(const Pauli *pauli);
bool pauli_is_diagonal(const Pauli *pauli);
int pauli_compare(const Pauli *one, const Pauli *other);

/* The number of sites that it acts on. */
int pauli_weight(const Pauli *pauli);

/* One more than the highest site that it acts on. */
int pauli_sites(const Pauli *pauli);

#endif
