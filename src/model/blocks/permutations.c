#include "model/blocks/permutations.h"

#include <math.h>
#include <stdlib.h>

#include "base/random.h"

/* For each image of the first site. A cube has 48 symmetries that fix a site. */
enum { MOST_FOUND = 48, MOST_STEPS = 20000 };

typedef struct {
    int sites;
    uint64_t colours[MOST_BLOCK_SITES][MOST_BLOCK_SITES]; /* of the pairs, and of the sites on the diagonal */
    int order[MOST_BLOCK_SITES];                          /* each follows a neighbour, if it can */
    Move move;
    bool is_taken[MOST_BLOCK_SITES];
    int steps;
    Move *found;
    size_t count, end;
} Finder;

static void colour(Finder *self, const Invariants *invariants)
{
    for (size_t o = 0; o < invariants->count; o++)
        for (size_t i = 0; i < invariants->operators[o].count; i++) {
            const Ladder *ladder = &invariants->operators[o].ladders[i];
            int exponent;
            const double fraction = frexp(cabs(ladder->weight) * M_PI, &exponent);
            const uint64_t hash = scramble(scramble(o + 1) + (uint64_t)(fraction * 1e9)) + (uint64_t)exponent;
            for (const Rung *a = ladder->of.rung; a < ladder->of.rung + ladder->of.count; a++)
                for (const Rung *b = ladder->of.rung; b < ladder->of.rung + ladder->of.count; b++)
                    self->colours[a->site][b->site] += scramble(
                        scramble(hash) +
                        (uint64_t)(((a->rank * 32 + abs(a->shift)) * 32 + b->rank) * 32 + abs(b->shift)));
        }
    for (int site = 0; site < self->sites; site++)
        self->colours[site][site] += (uint64_t)invariants->levels[site];
}

static void order_sites(Finder *self)
{
    bool is_listed[MOST_BLOCK_SITES] = {false};
    for (int count = 0, next = 0, seed = 0; count < self->sites; next++) {
        if (next == count) {
            while (is_listed[seed])
                seed++;
            is_listed[self->order[count++] = seed] = true;
        }
        for (int site = 0; site < self->sites; site++)
            if (self->colours[self->order[next]][site] && !is_listed[site])
                is_listed[self->order[count++] = site] = true;
    }
}

static void try_image(Finder *self, int depth, int image)
{
    const int site = self->order[depth];
    self->move.image[site] = (uint8_t)image;
    for (int before = 0; before <= depth; before++)
        if (self->colours[site][self->order[before]] !=
            self->colours[image][self->move.image[self->order[before]]])
            return;
    if (depth + 1 == self->sites) {
        self->found[self->count++] = self->move;
        return;
    }
    self->is_taken[image] = true;
    self->steps++;
    for (int next = 0; next < self->sites && self->count < self->end && self->steps < MOST_STEPS; next++)
        if (!self->is_taken[next])
            try_image(self, depth + 1, next);
    self->is_taken[image] = false;
}

bool permutations_list(const Invariants *invariants, Pool *pool, Move **moves, size_t *count, Error *error)
{
    Finder *self = TAKE(pool, Finder, 1);
    *moves = TAKE(pool, Move, (size_t)invariants->sites * MOST_FOUND);
    TRY(pool_check(pool, error));
    self->sites = invariants->sites;
    self->move = move_identity();
    self->found = *moves;
    colour(self, invariants);
    order_sites(self);
    for (int image = 0; image < self->sites; image++) {
        self->steps = 0;
        self->end = self->count + MOST_FOUND;
        try_image(self, 0, image);
    }
    *count = self->count;
    return true;
}

bool invariants_hold(const Invariants *invariants, const Move *move)
{
    for (int site = 0; site < invariants->sites; site++)
        TRY(invariants->levels[site] == invariants->levels[move->image[site]]);
    for (size_t o = 0; o < invariants->count; o++)
        TRY(operator_is_invariant(&invariants->operators[o], move));
    return true;
}
