/* Finds the symmetry that splits a spin Hamiltonian into blocks. symmetry.h defines the involutions. */
#include "model/blocks/symmetry.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* find_group builds a group from each of several first generators. Among the permutations with the same
 * generator_score, it tries only this many as the first. */
enum { STARTS_PER_SCORE = 3 };

/* The permutation that applies `first` and then `later`. */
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

static int count_moved_sites(const Transformation *transform, int sites)
{
    int moved = 0;
    for (int site = 0; site < sites; site++)
        moved += transform->image[site] != site;
    return moved;
}

typedef struct {
    int sites;                     /* the number of sites that are permuted */
    size_t order, generator_count; /* the numbers of elements and of generators */
    /* Each generator at least doubles the order, so 8 are enough. */
    Transformation elements[MOST_GROUP_ORDER], generators[8];
} PermutationGroup;

/* Returns the least p >= 1 for which transform^p is in the group, and sets `element` to the index of that
 * power. Returns 0 if p * order would exceed MOST_GROUP_ORDER. */
static size_t period_modulo_group(const PermutationGroup *group, const Transformation *transform,
                                  size_t *element)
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

/* Adds a generator g to the group. The element with the index a * order + h becomes g^a times element h. */
static void extend_group(PermutationGroup *group, const Transformation *transform, size_t period)
{
    for (size_t i = group->order; i < period * group->order; i++)
        group->elements[i] = product_of(transform, &group->elements[i - group->order], group->sites);
    group->order *= period;
    group->generators[group->generator_count++] = *transform;
}

/* Whether the permutation P has P g = g P for each generator g, or with `inverts`, g P g = P. */
static bool commutes_or_inverts(const PermutationGroup *group, const Transformation *transform, bool inverts)
{
    for (size_t i = 0; i < group->generator_count; i++) {
        const uint8_t *g = group->generators[i].image, *p = transform->image;
        for (int site = 0; site < group->sites; site++)
            TRY(inverts ? g[p[g[site]]] == p[site] : g[p[site]] == p[g[site]]);
    }
    return true;
}

/* A score for adding a permutation to the group: (the factor by which the group's order grows) * (the number
 * of sites moved), or 0 if it cannot extend the abelian group. A permutation that fixes sites splits the
 * states less evenly. */
static double generator_score(const PermutationGroup *group, const Transformation *transform)
{
    size_t element;
    const size_t period =
        commutes_or_inverts(group, transform, false) ? period_modulo_group(group, transform, &element) : 0;
    return period > 1 ? (double)period * count_moved_sites(transform, group->sites) : 0;
}

static size_t find_best_generator(const PermutationGroup *group, const Transformation *transforms,
                                  size_t count, double *score)
{
    size_t best = 0;
    *score = 0;
    for (size_t i = 0; i < count; i++) {
        const double own = generator_score(group, &transforms[i]);
        best = own > *score ? i : best;
        *score = own > *score ? own : *score;
    }
    return best;
}

static void make_trivial_group(PermutationGroup *group, int sites)
{
    group->sites = sites;
    group->order = 1;
    group->generator_count = 0;
    group->elements[0] = transformation_identity();
}

/* Roughly the factor by which the group shrinks the largest sector. An element helps less the more sites
 * it fixes. */
static double reduction_factor(const PermutationGroup *group)
{
    double fixed_states = 0;
    for (size_t g = 0; g < group->order; g++)
        fixed_states += exp2(-count_moved_sites(&group->elements[g], group->sites) / 2.0);
    return (double)group->order / fixed_states;
}

/* Builds a large abelian group in `best`, by adding the generator with the highest generator_score again and
 * again. It tries several first generators, with `trial` as work space. */
static void find_group(PermutationGroup *best, PermutationGroup *trial, int sites,
                       const Transformation *transforms, size_t count)
{
    unsigned char tried[MOST_GROUP_ORDER * MOST_BLOCK_SITES + 1] = {0};
    make_trivial_group(best, sites);
    for (size_t start = 0, element; start < count; start++) {
        make_trivial_group(trial, sites);
        double score = generator_score(trial, &transforms[start]);
        if (tried[(size_t)score] == STARTS_PER_SCORE)
            continue;
        tried[(size_t)score]++;
        for (size_t next = start; score > 0; next = find_best_generator(trial, transforms, count, &score))
            extend_group(trial, &transforms[next], period_modulo_group(trial, &transforms[next], &element));
        if (reduction_factor(trial) > reduction_factor(best))
            *best = *trial;
    }
}

/* Builds the character table one generator at a time. With a generator of period p, each character of the
 * subgroup extends in p ways, one for each p-th root. */
static void find_characters(BlockSymmetry *symmetry, const PermutationGroup *whole, PermutationGroup *group)
{
    const size_t width = whole->order;
    double *turns = symmetry->turns;
    make_trivial_group(group, whole->sites);
    for (size_t g = 0; g < whole->generator_count; g++) {
        const Transformation *transform = &whole->generators[g];
        size_t element;
        const size_t order = group->order, period = period_modulo_group(group, transform, &element);
        for (size_t character = period * order; character-- > 0;) {
            const double *old = turns + character % order * width;
            const size_t root = character / order;
            const double step = (old[element] + (double)root) / (double)period;
            for (size_t power = 0; power < period; power++)
                for (size_t h = 0; h < order; h++)
                    turns[character * width + power * order + h] = (double)power * step + old[h];
        }
        extend_group(group, transform, period);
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

/* Sets has_involution for the involutions first .. first + 3, and returns whether any of them is a
 * symmetry. */
static bool find_involutions(BlockSymmetry *symmetry, const OperatorSet *set, int first)
{
    bool has_any = false;
    for (int involution = first; involution < first + INVOLUTION_INVERTS; involution++) {
        const Transformation transform = symmetry_involution(symmetry, involution);
        has_any |= symmetry->has_involution[involution] = operator_set_is_invariant(set, &transform);
    }
    return has_any;
}

/* Looks among `transforms` for an inversion: a permutation outside the group that is its own inverse and maps
 * each element of the group to its inverse. It keeps the first one that is a symmetry, alone or together with
 * spin flip or complex conjugation. */
static void find_inversion(BlockSymmetry *symmetry, const OperatorSet *set, const PermutationGroup *group,
                           const Transformation *transforms, size_t count)
{
    for (size_t i = 0, element; i < count; i++) {
        const Transformation square = product_of(&transforms[i], &transforms[i], group->sites);
        symmetry->inversion = transforms[i];
        if (are_equal(&square, &group->elements[0]) && commutes_or_inverts(group, &transforms[i], true) &&
            period_modulo_group(group, &transforms[i], &element) != 1 &&
            find_involutions(symmetry, set, INVOLUTION_INVERTS))
            return;
    }
}

/* The greatest common divisor of all changes of total Sz that the operators make; 0 if Sz is conserved. */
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

bool symmetry_find(BlockSymmetry *symmetry, const OperatorSet *set, bool searches, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    *symmetry = (BlockSymmetry){.sites = set->sites};
    for (int site = 0; site < symmetry->sites; site++)
        symmetry->top_charge += (symmetry->levels[site] = set->levels[site]) - 1;
    symmetry->modulus = searches ? find_modulus(set) : 1;
    symmetry->modulus = symmetry->modulus ? symmetry->modulus : symmetry->top_charge + 1;
    find_involutions(symmetry, set, 0);
    if (!searches || !symmetry->sites)
        symmetry->has_involution[INVOLUTION_FLIPS] =
            symmetry->has_involution[INVOLUTION_FLIPS | INVOLUTION_CONJUGATES] = false;

    Transformation *transforms = NULL;
    size_t count = 0, exact_count = 0;
    TRY(!searches || permutations_list(set, &scratch, &transforms, &count, error));
    PermutationGroup *groups = ALLOC(&scratch, PermutationGroup, 2);
    Transformation *exact = ALLOC(&scratch, Transformation, count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < count; i++)
        if (operator_set_is_invariant(set, &transforms[i]))
            exact[exact_count++] = transforms[i];
    find_group(&groups[0], &groups[1], symmetry->sites, exact, exact_count);
    symmetry->order = groups[0].order;
    symmetry->group = pool_copy(pool, groups[0].elements, symmetry->order, sizeof(Transformation));
    symmetry->turns = ALLOC(pool, double, symmetry->order * symmetry->order);
    TRY(pool_check(pool, error));
    find_characters(symmetry, &groups[0], &groups[1]);
    find_inversion(symmetry, set, &groups[0], transforms, count);
    return true;
}

static bool average_over_transformations(SpinOperator *sum, Pool *pool, const Transformation *transforms,
                                         size_t count, Error *error)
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
    TRY(average_over_transformations(&kept, &scratch, symmetry->group, symmetry->order, error) &&
        average_over_transformations(&kept, &scratch, involutions, involution_count, error));
    *part = (SpinOperator){kept.count, pool_copy(pool, kept.strings, kept.count, sizeof(OperatorString))};
    return pool_check(pool, error);
}

void symmetry_describe(const BlockSymmetry *symmetry, LongText *names)
{
    const bool *has = symmetry->has_involution;
    bool moves_all = true;
    ShortText name;
    snprintf(name.text, sizeof name.text, "Sz modulo %d", symmetry->modulus);
    if (symmetry->modulus > 1)
        list_text_add(names, symmetry_conserves_sz(symmetry) ? "Sz" : name.text);
    if (has[INVOLUTION_FLIPS] || has[INVOLUTION_FLIPS | INVOLUTION_CONJUGATES])
        list_text_add(names, has[INVOLUTION_FLIPS] ? "spin flip" : "time reversal");
    for (size_t g = 1; g < symmetry->order; g++)
        moves_all &= count_moved_sites(&symmetry->group[g], symmetry->sites) == symmetry->sites;
    snprintf(name.text, sizeof name.text, "%zu %s", symmetry->order,
             moves_all && symmetry->order > 2 ? "translations" : "permutations");
    if (symmetry->order > 1)
        list_text_add(names, name.text);
    for (int involution = INVOLUTION_INVERTS; involution < INVOLUTIONS; involution++)
        if (has[involution]) {
            list_text_add(names, "inversion");
            return;
        }
}
