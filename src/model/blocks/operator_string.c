#include "model/blocks/operator_string.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The relative rounding error of a string's weight. A sum of weights is zero if |sum| <= ROUNDING * (sum of
 * |weights|), and two weights a and b are equal if |a - b| <= ROUNDING * |a|. */
static const double ROUNDING = 5e-14;

Transformation transformation_identity(void)
{
    Transformation transform = {0};
    for (int site = 0; site < MOST_BLOCK_SITES; site++)
        transform.image[site] = (uint8_t)site;
    return transform;
}

double pauli_string_count(const Pauli *pauli)
{
    Factor factors[MOST_FACTORS];
    int shifted = 0;
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
        shifted += tensor_of(factor_kind(factors[i])).shift > 0;
    return ldexp(1, shifted);
}

bool pauli_fits_strings(const Pauli *pauli)
{
    return pauli_weight(pauli) <= MOST_STRING_FACTORS &&
           pauli_string_count(pauli) <= 1 << MOST_TRANSVERSE_FACTORS;
}

/* Multiplies `string` by the remaining `left` single-site operators in `factors`, and appends the resulting
 * strings to `sum`. An operator that changes Sz has a raising and a lowering part, so the recursion
 * branches. */
static bool append_strings(SpinOperator *sum, Pool *pool, OperatorString string, const Factor *factors,
                           int left, const int *site_of, Error *error)
{
    if (!left) {
        TRY(RESERVE(pool, sum->strings, sum->count + 1, error));
        sum->strings[sum->count++] = string;
        return true;
    }
    const Tensor tensor = tensor_of(factor_kind(*factors));
    const int site = site_of[factor_place(*factors)];
    for (int sign = 1; site >= 0 && sign >= (tensor.shift ? -1 : 1); sign -= 2) {
        OperatorString longer = string;
        longer.weight *= tensor.is_imaginary ? -sign * I : 1;
        longer.factors.on[longer.factors.count++] =
            (StringFactor){(uint8_t)site, (uint8_t)tensor.rank, (int8_t)(sign * tensor.shift)};
        TRY(append_strings(sum, pool, longer, factors + 1, left - 1, site_of, error));
    }
    return true;
}

bool operator_append(SpinOperator *sum, Pool *pool, double scale, const TermList *terms, size_t j,
                     const int *site_of, Error *error)
{
    Factor factors[MOST_FACTORS];
    for (int64_t p = terms->start[j]; scale != 0 && p < terms->start[j + 1]; p++)
        TRY(append_strings(sum, pool, (OperatorString){.weight = scale * terms->weight[p]}, factors,
                           pauli_factors(&terms->pauli[p], factors), site_of, error));
    return true;
}

static int compare_factors(const void *one, const void *other)
{
    return memcmp(&((const OperatorString *)one)->factors, &((const OperatorString *)other)->factors,
                  sizeof(struct StringFactors));
}

/* |Re| + |Im|, a cheap substitute for the modulus. */
static double magnitude_of(double complex weight)
{
    return fabs(creal(weight)) + fabs(cimag(weight));
}

void operator_collect(SpinOperator *sum)
{
    OperatorString *strings = sum->strings;
    size_t kept = 0;
    if (sum->count > 1)
        qsort(strings, sum->count, sizeof *strings, compare_factors);
    for (size_t i = 0; i < sum->count;) {
        OperatorString total = {0, strings[i].factors};
        double size = 0;
        for (; i < sum->count && compare_factors(&strings[i], &total) == 0; i++) {
            total.weight += strings[i].weight;
            size += magnitude_of(strings[i].weight);
        }
        if (magnitude_of(total.weight) > ROUNDING * size)
            strings[kept++] = total;
    }
    sum->count = kept;
}

OperatorString string_transformed(const OperatorString *string, const Transformation *transform)
{
    OperatorString moved = {.weight = transform->conjugates ? conj(string->weight) : string->weight};
    for (; moved.factors.count < string->factors.count; moved.factors.count++) {
        StringFactor factor = string->factors.on[moved.factors.count];
        factor.site = transform->image[factor.site];
        if (transform->flips) {
            moved.weight *= (factor.rank + factor.shift) % 2 ? -1 : 1;
            factor.shift = (int8_t)-factor.shift;
        }
        int at = moved.factors.count;
        for (; at > 0 && moved.factors.on[at - 1].site > factor.site; at--)
            moved.factors.on[at] = moved.factors.on[at - 1];
        moved.factors.on[at] = factor;
    }
    return moved;
}

int string_sz_change(const OperatorString *string)
{
    int shift = 0;
    for (int i = 0; i < string->factors.count; i++)
        shift += string->factors.on[i].shift;
    return shift;
}

bool string_is_diagonal(const OperatorString *string)
{
    for (int i = 0; i < string->factors.count; i++)
        TRY(string->factors.on[i].shift == 0);
    return true;
}

double complex operator_weight(const SpinOperator *sum, const OperatorString *like)
{
    const OperatorString *found =
        sum->count ? bsearch(like, sum->strings, sum->count, sizeof *like, compare_factors) : NULL;
    return found ? found->weight : 0;
}

static bool are_equal_within_rounding(double complex one, double complex other)
{
    return magnitude_of(one - other) <= ROUNDING * magnitude_of(one);
}

bool operator_is_invariant(const SpinOperator *sum, const Transformation *transform)
{
    for (size_t i = 0; i < sum->count; i++) {
        const OperatorString moved = string_transformed(&sum->strings[i], transform);
        TRY(are_equal_within_rounding(moved.weight, operator_weight(sum, &moved)));
    }
    return true;
}

bool operator_equal(const SpinOperator *one, const SpinOperator *other)
{
    TRY(one->count == other->count);
    for (size_t i = 0; i < one->count; i++)
        TRY(compare_factors(&one->strings[i], &other->strings[i]) == 0 &&
            are_equal_within_rounding(one->strings[i].weight, other->strings[i].weight));
    return true;
}
