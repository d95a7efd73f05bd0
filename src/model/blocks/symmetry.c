#include "model/blocks/symmetry.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STARTS_A_MERIT = 3 };

static Transformation product_of(const Transformation *later, const Transformation *first, int sites)
{
    Transformation transform = *first;
    for (int site = 0; site < sites; site++)
        transform.image[site] = later->image[first->image[site]];
    return transform;
}

static bool are_equal(const Transformation *one, const Transformation *other)
{
    return memcmp(one->image, other->image, sizeof one->image) == 0;
}

typedef struct {
    int sites;
    size_t order, generator_count;
    Transformation elements[MOST_GROUP_ORDER], generators[8]; /* each at least doubles the order */
} PermutationGroup;

/* The lowest power of a move that is in the group, and which element that is; 0 if it is too high. */
static size_t period_over(const PermutationGroup *group, const Transformation *transform, size_t *element)
{
    Transformation power = *transform;
    for (size_t period = 1; period * group->order <= MOST_GROUP_ORDER; period++) {
        for (*element = 0; *element < group->order; ++*element)
            if (are_equal(&power, &group->elements[*element]))
                return period;
        power = product_of(transform, &power, group->sites);
    }
    return 0;
}

/* MatrixElement a * order + h becomes move^a times element h. */
static void extend(PermutationGroup *group, const Transformation *transform, size_t period)
{
    for (size_t i = group->order; i < period * group->order; i++)
        group->elements[i] = product_of(transform, &group->elements[i - group->order], group->sites);
    group->order *= period;
    group->generators[group->generator_count++] = *transform;
}

/* Whether P g = g P for each generator, or with `inverts` g P g = P. */
static bool suits(const PermutationGroup *group, const Transformation *transform, bool inverts)
{
    for (const Transformation *generator = group->generators;
         generator < group->generators + group->generator_count; generator++)
        for (int site = 0; site < group->sites; site++)
            TRY(inverts
                    ? generator->image[transform->image[generator->image[site]]] == transform->image[site]
                    : generator->image[transform->image[site]] == transform->image[generator->image[site]]);
    return true;
}

/* How much it would enlarge the group. One that fixes sites splits the states less evenly. */
static double merit_of(const PermutationGroup *group, const Transformation *transform)
{
    size_t element;
    int moved = 0;
    const size_t period = suits(group, transform, false) ? period_over(group, transform, &element) : 0;
    for (int site = 0; site < group->sites; site++)
        moved += transform->image[site] != site;
    return period > 1 ? (double)period * moved : 0;
}

static size_t find_best(const PermutationGroup *group, const Transformation *transforms, size_t count,
                        double *merit)
{
    size_t best = 0;
    *merit = 0;
    for (size_t i = 0; i < count; i++) {
        const double own = merit_of(group, &transforms[i]);
        best = own > *merit ? i : best;
        *merit = own > *merit ? own : *merit;
    }
    return best;
}

static void clear(PermutationGroup *group, int sites)
{
    group->sites = sites;
    group->order = 1;
    group->generator_count = 0;
    group->elements[0] = transformation_identity();
}

/* Roughly by how much it divides the largest sector: an element counts against it as far as it fixes sites.
 */
static double worth_of(const PermutationGroup *group)
{
    double fixed_states = 0;
    for (const Transformation *transform = group->elements; transform < group->elements + group->order;
         transform++) {
        int moved = 0;
        for (int site = 0; site < group->sites; site++)
            moved += transform->image[site] != site;
        fixed_states += exp2(-moved / 2.0);
    }
    return (double)group->order / fixed_states;
}

/* Greedily, from a few starts of each merit. */
static void find_group(PermutationGroup *best, PermutationGroup *trial, int sites,
                       const Transformation *transforms, size_t count)
{
    unsigned char tried[MOST_GROUP_ORDER * MOST_BLOCK_SITES + 1] = {0};
    clear(best, sites);
    for (size_t start = 0, element; start < count; start++) {
        clear(trial, sites);
        double merit = merit_of(trial, &transforms[start]);
        if (tried[(size_t)merit] == STARTS_A_MERIT)
            continue;
        tried[(size_t)merit]++;
        for (size_t next = start; merit > 0; next = find_best(trial, transforms, count, &merit))
            extend(trial, &transforms[next], period_over(trial, &transforms[next], &element));
        if (worth_of(trial) > worth_of(best))
            *best = *trial;
    }
}

/* Each character of a group goes on to its extension in as many ways as the period has roots of one. */
static void find_characters(BlockSymmetry *symmetry, const PermutationGroup *whole, PermutationGroup *group)
{
    const size_t width = whole->order;
    double *turns = symmetry->turns;
    clear(group, whole->sites);
    for (const Transformation *transform = whole->generators;
         transform < whole->generators + whole->generator_count; transform++) {
        size_t element;
        const size_t order = group->order, period = period_over(group, transform, &element);
        for (size_t character = period * order; character-- > 0;) {
            const double *old = turns + character % order * width;
            const size_t root = character / order;
            const double step = (old[element] + (double)root) / (double)period;
            for (size_t power = 0; power < period; power++)
                for (size_t h = 0; h < order; h++)
                    turns[character * width + power * order + h] = (double)power * step + old[h];
        }
        extend(group, transform, period);
    }
}

Transformation symmetry_involution(const BlockSymmetry *symmetry, int involution)
{
    Transformation transform =
        involution & INVOLUTION_INVERTS ? symmetry->inversion : transformation_identity();
    transform.flips = involution & INVOLUTION_FLIPS;
    transform.conjugates = involution & INVOLUTION_CONJUGATES;
    return transform;
}

/* Tries four of them, and returns whether one holds. */
static bool find_involutions(BlockSymmetry *symmetry, const OperatorSet *set, int first)
{
    bool has_any = false;
    for (int involution = first; involution < first + INVOLUTION_INVERTS; involution++) {
        const Transformation transform = symmetry_involution(symmetry, involution);
        has_any |= symmetry->has_involution[involution] = operator_set_is_invariant(set, &transform);
    }
    return has_any;
}

static void find_inversion(BlockSymmetry *symmetry, const OperatorSet *set, const PermutationGroup *group,
                           const Transformation *transforms, size_t count)
{
    for (size_t i = 0, element; i < count; i++) {
        const Transformation square = product_of(&transforms[i], &transforms[i], group->sites);
        symmetry->inversion = transforms[i];
        if (are_equal(&square, &group->elements[0]) && suits(group, &transforms[i], true) &&
            period_over(group, &transforms[i], &element) != 1 &&
            find_involutions(symmetry, set, INVOLUTION_INVERTS))
            return;
    }
}

static int find_modulus(const OperatorSet *set)
{
    int modulus = 0;
    for (size_t o = 0; o < set->count; o++)
        for (size_t i = 0; i < set->operators[o].count; i++)
            for (int rest = abs(string_sz_change(&set->operators[o].strings[i])); rest;) {
                const int divisor = rest;
                rest = modulus % divisor;
                modulus = divisor;
            }
    return modulus;
}

bool symmetry_find(BlockSymmetry *symmetry, const OperatorSet *set, bool looks, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    *symmetry = (BlockSymmetry){.sites = set->sites};
    for (int site = 0; site < symmetry->sites; site++)
        symmetry->top_charge += (symmetry->levels[site] = set->levels[site]) - 1;
    symmetry->modulus = looks ? find_modulus(set) : 1;
    symmetry->modulus = symmetry->modulus ? symmetry->modulus : symmetry->top_charge + 1;
    find_involutions(symmetry, set, 0);
    if (!looks || !symmetry->sites)
        symmetry->has_involution[INVOLUTION_FLIPS] =
            symmetry->has_involution[INVOLUTION_FLIPS | INVOLUTION_CONJUGATES] = false;

    Transformation *transforms = NULL;
    size_t count = 0, holding = 0;
    TRY(!looks || permutations_list(set, &scratch, &transforms, &count, error));
    PermutationGroup *groups = TAKE(&scratch, PermutationGroup, 2);
    Transformation *exact = TAKE(&scratch, Transformation, count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < count; i++)
        if (operator_set_is_invariant(set, &transforms[i]))
            exact[holding++] = transforms[i];
    find_group(&groups[0], &groups[1], symmetry->sites, exact, holding);
    symmetry->order = groups[0].order;
    symmetry->group = pool_copy(pool, groups[0].elements, symmetry->order, sizeof(Transformation));
    symmetry->turns = TAKE(pool, double, symmetry->order * symmetry->order);
    TRY(pool_check(pool, error));
    find_characters(symmetry, &groups[0], &groups[1]);
    find_inversion(symmetry, set, &groups[0], transforms, count);
    return true;
}

static bool average(SpinOperator *sum, Pool *pool, const Transformation *transforms, size_t count,
                    Error *error)
{
    const size_t length = sum->count;
    TRY(RESERVE(pool, sum->strings, length * count + 1, error));
    for (size_t m = count; m-- > 0;)
        for (size_t i = 0; i < length; i++) {
            sum->strings[m * length + i] = string_transformed(&sum->strings[i], &transforms[m]);
            sum->strings[m * length + i].weight /= (double)count;
        }
    sum->count *= count;
    operator_collect(sum);
    return true;
}

bool symmetry_project(const BlockSymmetry *symmetry, const SpinOperator *sum, Pool *pool, SpinOperator *part,
                      Error *error)
{
    SCOPED_POOL(scratch);
    SpinOperator kept = {0};
    Transformation involutions[INVOLUTIONS];
    size_t involution_count = 0;
    TRY(RESERVE(&scratch, kept.strings, sum->count + 1, error));
    for (size_t i = 0; i < sum->count; i++)
        if (string_sz_change(&sum->strings[i]) % symmetry->modulus == 0)
            kept.strings[kept.count++] = sum->strings[i];
    for (int involution = 0; involution < INVOLUTIONS; involution++)
        if (symmetry->has_involution[involution])
            involutions[involution_count++] = symmetry_involution(symmetry, involution);
    TRY(average(&kept, &scratch, symmetry->group, symmetry->order, error) &&
        average(&kept, &scratch, involutions, involution_count, error));
    *part = (SpinOperator){kept.count, pool_copy(pool, kept.strings, kept.count, sizeof(OperatorString))};
    return pool_check(pool, error);
}

void symmetry_describe(const BlockSymmetry *symmetry, Enumeration *names)
{
    const bool *has = symmetry->has_involution;
    bool moves_all = true;
    Phrase name;
    snprintf(name.text, sizeof name.text, "Sz modulo %d", symmetry->modulus);
    if (symmetry->modulus > 1)
        enumeration_add(names, symmetry_conserves_sz(symmetry) ? "Sz" : name.text);
    if (has[INVOLUTION_FLIPS] || has[INVOLUTION_FLIPS | INVOLUTION_CONJUGATES])
        enumeration_add(names, has[INVOLUTION_FLIPS] ? "spin flip" : "time reversal");
    for (size_t g = 1; g < symmetry->order; g++)
        for (int site = 0; site < symmetry->sites; site++)
            moves_all &= symmetry->group[g].image[site] != site;
    snprintf(name.text, sizeof name.text, "%zu %s", symmetry->order,
             moves_all && symmetry->order > 2 ? "translations" : "permutations");
    if (symmetry->order > 1)
        enumeration_add(names, name.text);
    for (int involution = INVOLUTION_INVERTS; involution < INVOLUTIONS; involution++)
        if (has[involution]) {
            enumeration_add(names, "inversion");
            return;
        }
}
