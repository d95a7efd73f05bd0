/* Products of Pauli matrices. A Pauli holds most factors in the bit masks x and z. Its sorted list `far` has
 * those that the masks cannot hold: on places (site indices) from MASK_SITES up, and on spins above 1/2. */
#include "model/operators/pauli.h"

#include <string.h>

/* The number of factors in the list `far`, which are those outside the bit masks. */
static int far_count(const Pauli *pauli)
{
    int count = 0;
    while (count < MOST_FAR_FACTORS && pauli->far[count])
        count++;
    return count;
}

bool pauli_put(Pauli *pauli, Factor factor)
{
    const int place = factor_place(factor);
    if (place < MASK_SITES && !factor_is_large(factor)) {
        pauli->x[place / 64] |= (uint64_t)(factor & 1) << place % 64;
        pauli->z[place / 64] |= (uint64_t)(factor >> 1 & 1) << place % 64;
        return true;
    }
    int i = far_count(pauli);
    TRY(i < MOST_FAR_FACTORS);
    for (; i > 0 && pauli->far[i - 1] > factor; i--)
        pauli->far[i] = pauli->far[i - 1];
    pauli->far[i] = factor;
    return true;
}

bool pauli_refuse_length(Error *error)
{
    return REFUSE(error,
                  "a product has more than %d factors, which is the limit on spins above 1/2 and in a system "
                  "of more than %d sites",
                  MOST_FAR_FACTORS, MASK_SITES);
}

Pauli pauli_on_site(char letter, int site)
{
    Pauli pauli = {0};
    if (letter != 'I')
        pauli_put(&pauli, factor_moved(letter == 'X' ? 1 : letter == 'Z' ? 2 : 3, site));
    return pauli;
}

static Factor factor_from_masks(const Pauli *pauli, int site)
{
    return factor_moved(
        (Factor)((pauli->x[site / 64] >> site % 64 & 1) | (pauli->z[site / 64] >> site % 64 & 1) << 1), site);
}

char pauli_letter(const Pauli *pauli, int site)
{
    if (site < MASK_SITES)
        return factor_letter(factor_from_masks(pauli, site));
    for (int i = 0; i < MOST_FAR_FACTORS; i++)
        if (factor_place(pauli->far[i]) == site)
            return factor_letter(pauli->far[i]);
    return 'I';
}

int pauli_factors(const Pauli *pauli, Factor factors[MOST_FACTORS])
{
    int count = 0;
    for (int limb = 0; limb < PAULI_LIMBS; limb++)
        for (uint64_t rest = pauli->x[limb] | pauli->z[limb]; rest; rest &= rest - 1)
            factors[count++] = factor_from_masks(pauli, 64 * limb + __builtin_ctzll(rest));
    for (int i = 0; i < MOST_FAR_FACTORS && pauli->far[i]; i++) {
        int at = count++;
        for (; at > 0 && factors[at - 1] > pauli->far[i]; at--)
            factors[at] = factors[at - 1];
        factors[at] = pauli->far[i];
    }
    return count;
}

static int count_common_bits(const uint64_t *one, const uint64_t *other)
{
    int count = 0;
    for (int limb = 0; limb < PAULI_LIMBS; limb++)
        if (one[limb] & other[limb])
            count += __builtin_popcountll(one[limb] & other[limb]);
    return count;
}

/* Multiplies the `far` factors by merging the two sorted lists. Returns the power of i, or -1 if the
 * result has too many factors. */
static int multiply_far(Pauli *left, const Pauli *right)
{
    static const int powers_of_i[4][4] = {
        [1] = {[3] = 1, [2] = 3}, [3] = {[2] = 1, [1] = 3}, [2] = {[1] = 1, [3] = 3}};
    const int ends[] = {far_count(left), far_count(right)};
    Factor merged[2 * MOST_FAR_FACTORS] = {0};
    int count = 0, power = 0;
    for (int l = 0, r = 0; l < ends[0] || r < ends[1];) {
        const Factor one = l < ends[0] ? left->far[l] : UINT32_MAX,
                     other = r < ends[1] ? right->far[r] : UINT32_MAX;
        l += factor_place(one) <= factor_place(other);
        r += factor_place(other) <= factor_place(one);
        if (factor_place(one) != factor_place(other)) {
            merged[count++] = one < other ? one : other;
        } else if (one != other) {
            merged[count++] = one ^ factor_kind(other);
            power += powers_of_i[factor_kind(one)][factor_kind(other)];
        }
    }
    memcpy(left->far, merged, sizeof left->far);
    return count > MOST_FAR_FACTORS ? -1 : power;
}

/* Write each product as i^|x & z| X^x Z^z, where |.| counts the set bits. Their product gains a factor -1 for
 * each Z of `left` that moves past an X of `right`. */
int pauli_multiply(Pauli *left, const Pauli *right)
{
    const int far_power = right->far[0] ? multiply_far(left, right) : 0;
    const int power = far_power + count_common_bits(left->x, left->z) +
                      count_common_bits(right->x, right->z) + 2 * count_common_bits(left->z, right->x);
    for (int limb = 0; limb < PAULI_LIMBS; limb++) {
        left->x[limb] ^= right->x[limb];
        left->z[limb] ^= right->z[limb];
    }
    return far_power < 0 ? -1 : (power + 3 * count_common_bits(left->x, left->z)) % 4;
}

static Factor remove_far_factor(Pauli *pauli, int i)
{
    const Factor factor = pauli->far[i];
    memmove(pauli->far + i, pauli->far + i + 1, (size_t)(MOST_FAR_FACTORS - 1 - i) * sizeof factor);
    pauli->far[MOST_FAR_FACTORS - 1] = 0;
    return factor;
}

bool pauli_extract_shared_spin(Pauli *left, Pauli *right, Factor taken[2])
{
    for (int l = 0; l < MOST_FAR_FACTORS && left->far[l]; l++)
        for (int r = 0; factor_is_large(left->far[l]) && r < MOST_FAR_FACTORS && right->far[r]; r++)
            if (factor_place(left->far[l]) == factor_place(right->far[r])) {
                taken[0] = remove_far_factor(left, l);
                taken[1] = remove_far_factor(right, r);
                return true;
            }
    return false;
}

bool pauli_anticommute(const Pauli *one, const Pauli *other)
{
    uint64_t clashes = 0;
    for (int limb = 0; limb < PAULI_LIMBS; limb++)
        clashes ^= (one->x[limb] & other->z[limb]) ^ (one->z[limb] & other->x[limb]);
    return __builtin_parityll(clashes);
}

bool pauli_is_identity(const Pauli *pauli)
{
    return pauli_span(pauli) == 0;
}

bool pauli_is_diagonal(const Pauli *pauli)
{
    for (int i = 0; i < MOST_FAR_FACTORS && pauli->far[i]; i++)
        TRY(tensor_of(factor_kind(pauli->far[i])).shift == 0);
    return count_common_bits(pauli->x, pauli->x) == 0;
}

bool pauli_has_large_spin(const Pauli *pauli)
{
    for (int i = 0; i < MOST_FAR_FACTORS && pauli->far[i]; i++)
        if (factor_is_large(pauli->far[i]))
            return true;
    return false;
}

double pauli_mean_square(const Pauli *pauli)
{
    double square = 1;
    for (int i = 0; i < MOST_FAR_FACTORS && pauli->far[i]; i++)
        if (factor_is_large(pauli->far[i]))
            square *= tensor_mean_square(tensor_of(factor_kind(pauli->far[i])));
    return square;
}

bool pauli_is_real(const Pauli *pauli)
{
    return count_common_bits(pauli->x, pauli->z) % 2 == 0;
}

int pauli_compare(const Pauli *one, const Pauli *other)
{
    for (int i = 0; i < MOST_FAR_FACTORS && (one->far[i] || other->far[i]); i++)
        if (one->far[i] != other->far[i])
            return one->far[i] < other->far[i] ? -1 : 1;
    for (int limb = PAULI_LIMBS; limb-- > 0;)
        if (one->x[limb] != other->x[limb])
            return one->x[limb] < other->x[limb] ? -1 : 1;
    for (int limb = PAULI_LIMBS; limb-- > 0;)
        if (one->z[limb] != other->z[limb])
            return one->z[limb] < other->z[limb] ? -1 : 1;
    return 0;
}

int pauli_weight(const Pauli *pauli)
{
    return count_common_bits(pauli->x, pauli->x) + count_common_bits(pauli->z, pauli->z) -
           count_common_bits(pauli->x, pauli->z) + far_count(pauli);
}

int pauli_span(const Pauli *pauli)
{
    const int far = pauli->far[0] ? factor_place(pauli->far[far_count(pauli) - 1]) + 1 : 0;
    for (int limb = PAULI_LIMBS; limb-- > 0;)
        if (pauli->x[limb] | pauli->z[limb]) {
            const int masked = 64 * (limb + 1) - __builtin_clzll(pauli->x[limb] | pauli->z[limb]);
            return masked > far ? masked : far;
        }
    return far;
}
