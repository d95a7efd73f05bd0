#include "model/blocks/permutations.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"

enum {
    /* The search takes each site in turn as the image of the first site: the site to which a permutation
     * moves it. For each such choice it lists at most this many permutations. A cubic lattice has 48
     * symmetries that fix a site. */
    MOST_FOUND = 48,
    MOST_STEPS = 20000, /* the most steps of the search for each image of the first site */
};

typedef struct {
    int sites; /* the number of sites */
    /* hashes[a][b] is a hash of the terms that act on both sites a and b; hashes[a][a] is for site a
     * alone. */
    uint64_t hashes[MOST_BLOCK_SITES][MOST_BLOCK_SITES];
    int order[MOST_BLOCK_SITES];     /* the sites as the search takes them: breadth first over the bonds */
    Transformation transform;        /* the permutation that is being built */
    bool is_taken[MOST_BLOCK_SITES]; /* whether each site is already the image of another */
    int steps;                       /* the steps taken for the present image of the first site */
    Transformation *found;           /* the complete permutations so far */
    size_t count, end; /* the length of `found`, and the length at which the search for this image stops */
} PermutationSearch;

/* Fills self->hashes from the sizes of the couplings and spins. A symmetry can only map a pair of sites to a
 * pair with the same hash. */
static void hash_couplings(PermutationSearch *self, const OperatorSet *set)
{
    for (size_t o = 0; o < set->count; o++)
        for (size_t i = 0; i < set->operators[o].count; i++) {
            const OperatorString *string = &set->operators[o].strings[i];
            int exponent;
            const double fraction = frexp(cabs(string->weight) * M_PI, &exponent);
            const uint64_t hash = scramble(scramble(o + 1) + (uint64_t)(fraction * 1e9)) + (uint64_t)exponent;
            const StringFactor *first = string->factors.on, *end = first + string->factors.count;
            for (const StringFactor *a = first; a < end; a++)
                for (const StringFactor *b = first; b < end; b++)
                    self->hashes[a->site][b->site] += scramble(
                        scramble(hash) +
                        (uint64_t)(((a->rank * 32 + abs(a->shift)) * 32 + b->rank) * 32 + abs(b->shift)));
        }
    for (int site = 0; site < self->sites; site++)
        self->hashes[site][site] += (uint64_t)set->levels[site];
}

static void order_sites(PermutationSearch *self)
{
    bool is_listed[MOST_BLOCK_SITES] = {false};
    for (int count = 0, next = 0, root = 0; count < self->sites; next++) {
        if (next == count) {
            while (is_listed[root])
                root++;
            is_listed[self->order[count++] = root] = true;
        }
        for (int site = 0; site < self->sites; site++)
            if (self->hashes[self->order[next]][site] && !is_listed[site])
                is_listed[self->order[count++] = site] = true;
    }
}

/* Maps site order[depth] to the site `image`. If that agrees with the hashes of the sites mapped so far,
 * tries each image for the next site, or stores the permutation if it is complete. */
static void try_image(PermutationSearch *self, int depth, int image)
{
    const int site = self->order[depth];
    self->transform.image[site] = (uint8_t)image;
    for (int before = 0; before <= depth; before++)
        if (self->hashes[site][self->order[before]] !=
            self->hashes[image][self->transform.image[self->order[before]]])
            return;
    if (depth + 1 == self->sites) {
        self->found[self->count++] = self->transform;
        return;
    }
    self->is_taken[image] = true;
    self->steps++;
    for (int next = 0; next < self->sites && self->count < self->end && self->steps < MOST_STEPS; next++)
        if (!self->is_taken[next])
            try_image(self, depth + 1, next);
    self->is_taken[image] = false;
}

bool permutations_list(const OperatorSet *set, Pool *pool, Transformation **transforms, size_t *count,
                       Error *error)
{
    PermutationSearch *self = ALLOC(pool, PermutationSearch, 1);
    *transforms = ALLOC(pool, Transformation, (size_t)set->sites * MOST_FOUND);
    TRY(pool_check(pool, error));
    self->sites = set->sites;
    self->transform = transformation_identity();
    self->found = *transforms;
    hash_couplings(self, set);
    order_sites(self);
    for (int image = 0; image < self->sites; image++) {
        self->steps = 0;
        self->end = self->count + MOST_FOUND;
        try_image(self, 0, image);
    }
    *count = self->count;
    return true;
}

bool operator_set_is_invariant(const OperatorSet *set, const Transformation *transform)
{
    for (int site = 0; site < set->sites; site++)
        TRY(set->levels[site] == set->levels[transform->image[site]]);
    for (size_t o = 0; o < set->count; o++)
        TRY(operator_is_invariant(&set->operators[o], transform));
    return true;
}
