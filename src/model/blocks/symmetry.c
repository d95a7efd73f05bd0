#include "model/blocks/symmetry.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { STARTS_A_MERIT = 3 };

static Move product_of(const Move *later, const Move *first, int sites)
{
    Move move = *first;
    for (int site = 0; site < sites; site++)
        move.image[site] = later->image[first->image[site]];
    return move;
}

static bool are_equal(const Move *one, const Move *other)
{
    return memcmp(one->image, other->image, sizeof one->image) == 0;
}

typedef struct {
    int sites;
    size_t order, generator_count;
    Move elements[MOST_GROUP_ORDER], generators[8]; /* each at least doubles the order */
} Group;

/* The lowest power of a move that is in the group, and which element that is; 0 if it is too high. */
static size_t period_over(const Group *group, const Move *move, size_t *element)
{
    Move power = *move;
    for (size_t period = 1; period * group->order <= MOST_GROUP_ORDER; period++) {
        for (*element = 0; *element < group->order; ++*element)
            if (are_equal(&power, &group->elements[*element]))
                return period;
        power = product_of(move, &power, group->sites);
    }
    return 0;
}

/* Element a * order + h becomes move^a times element h. */
static void extend(Group *group, const Move *move, size_t period)
{
    for (size_t i = group->order; i < period * group->order; i++)
        group->elements[i] = product_of(move, &group->elements[i - group->order], group->sites);
    group->order *= period;
    group->generators[group->generator_count++] = *move;
}

/* Whether P g = g P for each generator, or with `inverts` g P g = P. */
static bool suits(const Group *group, const Move *move, bool inverts)
{
    for (const Move *generator = group->generators; generator < group->generators + group->generator_count;
         generator++)
        for (int site = 0; site < group->sites; site++)
            TRY(inverts ? generator->image[move->image[generator->image[site]]] == move->image[site]
                        : generator->image[move->image[site]] == move->image[generator->image[site]]);
    return true;
}

/* How much it would enlarge the group. One that fixes sites splits the states less evenly. */
static double merit_of(const Group *group, const Move *move)
{
    size_t element;
    int moved = 0;
    const size_t period = suits(group, move, false) ? period_over(group, move, &element) : 0;
    for (int site = 0; site < group->sites; site++)
        moved += move->image[site] != site;
    return period > 1 ? (double)period * moved : 0;
}

static size_t find_best(const Group *group, const Move *moves, size_t count, double *merit)
{
    size_t best = 0;
    *merit = 0;
    for (size_t i = 0; i < count; i++) {
        const double own = merit_of(group, &moves[i]);
        best = own > *merit ? i : best;
        *merit = own > *merit ? own : *merit;
    }
    return best;
}

static void clear(Group *group, int sites)
{
    group->sites = sites;
    group->order = 1;
    group->generator_count = 0;
    group->elements[0] = move_identity();
}

/* Roughly by how much it divides the largest sector: an element counts against it as far as it fixes sites.
 */
static double worth_of(const Group *group)
{
    double fixed_states = 0;
    for (const Move *move = group->elements; move < group->elements + group->order; move++) {
        int moved = 0;
        for (int site = 0; site < group->sites; site++)
            moved += move->image[site] != site;
        fixed_states += exp2(-moved / 2.0);
    }
    return (double)group->order / fixed_states;
}

/* Greedily, from a few starts of each merit. */
static void find_group(Group *best, Group *trial, int sites, const Move *moves, size_t count)
{
    unsigned char tried[MOST_GROUP_ORDER * MOST_BLOCK_SITES + 1] = {0};
    clear(best, sites);
    for (size_t start = 0, element; start < count; start++) {
        clear(trial, sites);
        double merit = merit_of(trial, &moves[start]);
        if (tried[(size_t)merit] == STARTS_A_MERIT)
            continue;
        tried[(size_t)merit]++;
        for (size_t next = start; merit > 0; next = find_best(trial, moves, count, &merit))
            extend(trial, &moves[next], period_over(trial, &moves[next], &element));
        if (worth_of(trial) > worth_of(best))
            *best = *trial;
    }
}

/* Each character of a group goes on to its extension in as many ways as the period has roots of one. */
static void find_characters(Symmetry *symmetry, const Group *whole, Group *group)
{
    const size_t width = whole->order;
    double *turns = symmetry->turns;
    clear(group, whole->sites);
    for (const Move *move = whole->generators; move < whole->generators + whole->generator_count; move++) {
        size_t element;
        const size_t order = group->order, period = period_over(group, move, &element);
        for (size_t character = period * order; character-- > 0;) {
            const double *old = turns + character % order * width;
            const size_t root = character / order;
            const double step = (old[element] + (double)root) / (double)period;
            for (size_t power = 0; power < period; power++)
                for (size_t h = 0; h < order; h++)
                    turns[character * width + power * order + h] = (double)power * step + old[h];
        }
        extend(group, move, period);
    }
}

Move symmetry_mirror(const Symmetry *symmetry, int mirror)
{
    Move move = mirror & MIRROR_INVERTS ? symmetry->inversion : move_identity();
    move.flips = mirror & MIRROR_FLIPS;
    move.conjugates = mirror & MIRROR_CONJUGATES;
    return move;
}

/* Tries four of them, and returns whether one holds. */
static bool find_mirrors(Symmetry *symmetry, const Invariants *invariants, int first)
{
    bool has_any = false;
    for (int mirror = first; mirror < first + MIRROR_INVERTS; mirror++) {
        const Move move = symmetry_mirror(symmetry, mirror);
        has_any |= symmetry->has_mirror[mirror] = invariants_hold(invariants, &move);
    }
    return has_any;
}

static void find_inversion(Symmetry *symmetry, const Invariants *invariants, const Group *group,
                           const Move *moves, size_t count)
{
    for (size_t i = 0, element; i < count; i++) {
        const Move square = product_of(&moves[i], &moves[i], group->sites);
        symmetry->inversion = moves[i];
        if (are_equal(&square, &group->elements[0]) && suits(group, &moves[i], true) &&
            period_over(group, &moves[i], &element) != 1 &&
            find_mirrors(symmetry, invariants, MIRROR_INVERTS))
            return;
    }
}

static int find_modulus(const Invariants *invariants)
{
    int modulus = 0;
    for (size_t o = 0; o < invariants->count; o++)
        for (size_t i = 0; i < invariants->operators[o].count; i++)
            for (int rest = abs(ladder_shift(&invariants->operators[o].ladders[i])); rest;) {
                const int divisor = rest;
                rest = modulus % divisor;
                modulus = divisor;
            }
    return modulus;
}

bool symmetry_find(Symmetry *symmetry, const Invariants *invariants, bool looks, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    *symmetry = (Symmetry){.sites = invariants->sites};
    for (int site = 0; site < symmetry->sites; site++)
        symmetry->top_charge += (symmetry->levels[site] = invariants->levels[site]) - 1;
    symmetry->modulus = looks ? find_modulus(invariants) : 1;
    symmetry->modulus = symmetry->modulus ? symmetry->modulus : symmetry->top_charge + 1;
    find_mirrors(symmetry, invariants, 0);
    if (!looks || !symmetry->sites)
        symmetry->has_mirror[MIRROR_FLIPS] = symmetry->has_mirror[MIRROR_FLIPS | MIRROR_CONJUGATES] = false;

    Move *moves = NULL;
    size_t count = 0, holding = 0;
    TRY(!looks || permutations_list(invariants, &scratch, &moves, &count, error));
    Group *groups = TAKE(&scratch, Group, 2);
    Move *exact = TAKE(&scratch, Move, count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < count; i++)
        if (invariants_hold(invariants, &moves[i]))
            exact[holding++] = moves[i];
    find_group(&groups[0], &groups[1], symmetry->sites, exact, holding);
    symmetry->order = groups[0].order;
    symmetry->group = pool_copy(pool, groups[0].elements, symmetry->order, sizeof(Move));
    symmetry->turns = TAKE(pool, double, symmetry->order * symmetry->order);
    TRY(pool_check(pool, error));
    find_characters(symmetry, &groups[0], &groups[1]);
    find_inversion(symmetry, invariants, &groups[0], moves, count);
    return true;
}

static bool average(Operator *sum, Pool *pool, const Move *moves, size_t count, Error *error)
{
    const size_t length = sum->count;
    TRY(RESERVE(pool, sum->ladders, length * count + 1, error));
    for (size_t m = count; m-- > 0;)
        for (size_t i = 0; i < length; i++) {
            sum->ladders[m * length + i] = ladder_moved(&sum->ladders[i], &moves[m]);
            sum->ladders[m * length + i].weight /= (double)count;
        }
    sum->count *= count;
    operator_collect(sum);
    return true;
}

bool symmetry_project(const Symmetry *symmetry, const Operator *sum, Pool *pool, Operator *part, Error *error)
{
    SCOPED_POOL(scratch);
    Operator kept = {0};
    Move mirrors[MIRRORS];
    size_t mirror_count = 0;
    TRY(RESERVE(&scratch, kept.ladders, sum->count + 1, error));
    for (size_t i = 0; i < sum->count; i++)
        if (ladder_shift(&sum->ladders[i]) % symmetry->modulus == 0)
            kept.ladders[kept.count++] = sum->ladders[i];
    for (int mirror = 0; mirror < MIRRORS; mirror++)
        if (symmetry->has_mirror[mirror])
            mirrors[mirror_count++] = symmetry_mirror(symmetry, mirror);
    TRY(average(&kept, &scratch, symmetry->group, symmetry->order, error) &&
        average(&kept, &scratch, mirrors, mirror_count, error));
    *part = (Operator){kept.count, pool_copy(pool, kept.ladders, kept.count, sizeof(Ladder))};
    return pool_check(pool, error);
}

void symmetry_describe(const Symmetry *symmetry, Enumeration *names)
{
    const bool *has = symmetry->has_mirror;
    bool moves_all = true;
    Phrase name;
    snprintf(name.text, sizeof name.text, "Sz modulo %d", symmetry->modulus);
    if (symmetry->modulus > 1)
        enumeration_add(names, symmetry_conserves_sz(symmetry) ? "Sz" : name.text);
    if (has[MIRROR_FLIPS] || has[MIRROR_FLIPS | MIRROR_CONJUGATES])
        enumeration_add(names, has[MIRROR_FLIPS] ? "spin flip" : "time reversal");
    for (size_t g = 1; g < symmetry->order; g++)
        for (int site = 0; site < symmetry->sites; site++)
            moves_all &= symmetry->group[g].image[site] != site;
    snprintf(name.text, sizeof name.text, "%zu %s", symmetry->order,
             moves_all && symmetry->order > 2 ? "translations" : "permutations");
    if (symmetry->order > 1)
        enumeration_add(names, name.text);
    for (int mirror = MIRROR_INVERTS; mirror < MIRRORS; mirror++)
        if (has[mirror]) {
            enumeration_add(names, "inversion");
            return;
        }
}
