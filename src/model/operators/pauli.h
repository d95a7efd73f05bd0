/* Products of Pauli matrices, and of the tensors that stand for them on a large spin, one above 1/2. */
#ifndef QIS_MODEL_OPERATORS_PAULI_H
#define QIS_MODEL_OPERATORS_PAULI_H

#include "model/operators/site_map.h"
#include "model/operators/tensor.h"

enum { PAULI_LIMBS = MASK_SITES / 64, MOST_FAR_FACTORS = 12, MOST_FACTORS = MASK_SITES + MOST_FAR_FACTORS };

/* Its place times KINDS, plus its kind. */
typedef uint32_t Factor;

static inline int factor_place(Factor factor)
{
    return (int)(factor / KINDS);
}

static inline unsigned factor_kind(Factor factor)
{
    return factor % KINDS;
}

static inline bool factor_is_large(Factor factor)
{
    return factor_kind(factor) >= PAULI_KINDS;
}

static inline char factor_letter(Factor factor)
{
    return (char)(factor_is_large(factor) ? '?' : "IXZY"[factor_kind(factor)]);
}

static inline Factor factor_moved(Factor factor, int place)
{
    return KINDS * (Factor)place + factor_kind(factor);
}

/* Site s has X if only bit s of x is set, Z if only that of z, and Y if both. Always Hermitian. */
typedef struct {
    uint64_t x[PAULI_LIMBS], z[PAULI_LIMBS];
    Factor far[MOST_FAR_FACTORS]; /* those beyond the masks or of large spins, ascending, and then zeros */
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

/* Replaces `left` with P and returns q in 0..3, where left * right = i^q P; or -1 if P has no room. They must
 * have no large spin in common. */
int pauli_multiply(Pauli *left, const Pauli *right);

/* Takes the factors on one large spin out of both, if there are any. */
bool pauli_take_common(Pauli *left, Pauli *right, Factor taken[2]);

/* For products within the masks. */
bool pauli_anticommute(const Pauli *one, const Pauli *other);
bool pauli_is_real(const Pauli *pauli);

bool pauli_is_identity(const Pauli *pauli);
bool pauli_is_diagonal(const Pauli *pauli);
bool pauli_has_large_spin(const Pauli *pauli);
int pauli_compare(const Pauli *one, const Pauli *other);

/* The mean of its square over all states. */
double pauli_mean_square(const Pauli *pauli);

/* The number of sites that it acts on. */
int pauli_weight(const Pauli *pauli);

/* One more than the highest site that it acts on. */
int pauli_sites(const Pauli *pauli);

#endif
