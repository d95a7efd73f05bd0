/* Sets of sites, called supports, are listed from the graph of the model's strongest bonds. Each support then
 * gets the letters of the bases in which the shots measured it. */
#include "model/check/unfitted.h"

#include <stdlib.h>

#include "base/random.h"
#include "base/vector.h"
#include "model/check/far_pairs.h"

/* Paths and stars start from at most this many sites, spread evenly over a larger system. */
enum { MOST_CENTRES = 1024 };
/* The bases are taken from a sample of this many shots, and a support is tested in at most MOST_BASES. */
enum { SAMPLED_BASES = 256, MOST_BASES = 9 };

/* The candidates of one shape. Until its letters are chosen, a support's factors are identities. */
typedef struct {
    size_t count, next; /* the number of candidates, and the first one that has not been used */
    UnfittedProduct *items;
} Candidates;

typedef struct {
    Pool pool;
    const ModelProducts *model;
    Candidates of_shape[SHAPES];
    WordSet supports;  /* the supports that are listed already */
    size_t near_count; /* how many of `supports` come from the graph; those of the far pairs follow */
    WordSet taken;     /* the products that have their own term, or have been chosen as tests */
} Chooser;

static void chooser_free(Chooser *self)
{
    pool_free(&self->pool);
}

/* Adds a key to a set, and tells whether it was missing. */
static bool add_key(Chooser *self, WordSet *set, Word key, bool *is_new, Error *error)
{
    const size_t before = set->count;
    uint32_t index;
    TRY(word_set_add(set, &self->pool, key, &index, error));
    *is_new = set->count > before;
    return true;
}

static bool add_candidate(Chooser *self, UnfittedProduct candidate, Error *error)
{
    Candidates *list = &self->of_shape[candidate.shape];
    TRY(RESERVE(&self->pool, list->items, list->count + 1, error));
    list->items[list->count++] = candidate;
    return true;
}

/* Lists a support, unless it has a site twice or has been listed before. */
static bool add_support(Chooser *self, TestShape shape, const int32_t *sites, int count, double strength,
                        Error *error)
{
    UnfittedProduct support = {shape, count, {0}, strength};
    bool is_new;
    for (int i = 0; i < count; i++) {
        int rank = 0;
        for (int k = 0; k < count; k++) {
            if (k != i && sites[k] == sites[i])
                return true;
            rank += sites[k] < sites[i];
        }
        support.factors[rank] = factor_moved(0, sites[i]);
    }
    return add_key(self, &self->supports, product_key(support.factors, count), &is_new, error) &&
           (!is_new || add_candidate(self, support, error));
}

/* Lists the supports with `length` bonds that have the site `centre` in their middle. */
static bool add_supports_around(Chooser *self, int32_t centre, int length, Error *error)
{
    const Neighbours *near = &self->model->neighbours[centre];
    /* A site has no strength, so a hash spreads the chosen ones over the system. */
    if (length == 0)
        return add_support(self, SHAPE_SITE, &centre, 1, (double)scramble((uint64_t)centre + 1) * 0x1p-64,
                           error);
    for (int a = 0; a < near->count; a++) {
        const int32_t one = near->sites[a];
        TRY(length != 1 ||
            add_support(self, SHAPE_BOND, (int32_t[]){centre, one}, 2, near->correlations[a], error));
        for (int b = 0; length > 1 && b < near->count; b++) {
            const int32_t other = near->sites[b];
            const Neighbours *far = &self->model->neighbours[other];
            const double two_bonds = near->correlations[a] * near->correlations[b];
            if (length == 2 && a < b)
                TRY(add_support(self, SHAPE_SECOND_PAIR, (int32_t[]){one, other}, 2, two_bonds, error) &&
                    add_support(self, SHAPE_TRIPLE, (int32_t[]){one, centre, other}, 3, two_bonds, error));
            for (int c = 0; length == 3 && a != b && c < far->count; c++)
                TRY(add_support(self, SHAPE_THIRD_PAIR, (int32_t[]){one, far->sites[c]}, 2,
                                two_bonds * far->correlations[c], error) &&
                    add_support(self, SHAPE_QUADRUPLE, (int32_t[]){one, centre, other, far->sites[c]}, 4,
                                two_bonds * far->correlations[c], error));
            for (int c = b + 1; length == 3 && a < b && c < near->count; c++)
                TRY(add_support(self, SHAPE_QUADRUPLE, (int32_t[]){one, centre, other, near->sites[c]}, 4,
                                two_bonds * near->correlations[c], error));
        }
    }
    return true;
}

/* Lists a correlated pair, unless a short path joins its sites. It serves as a PairVisitor. */
static bool add_far_pair(void *context, const Factor pair[2], double correlation, Error *error)
{
    Chooser *self = context;
    const Factor sites[2] = {pair[0] - factor_kind(pair[0]), pair[1] - factor_kind(pair[1])};
    uint32_t index;
    TRY(word_set_add(&self->supports, &self->pool, product_key(sites, 2), &index, error));
    return index < self->near_count ||
           add_candidate(self, (UnfittedProduct){SHAPE_FAR_PAIR, 2, {pair[0], pair[1]}, correlation}, error);
}

static int by_descending_strength(const void *one, const void *other)
{
    const UnfittedProduct *a = one, *b = other;
    const int order = (fabs(a->strength) < fabs(b->strength)) - (fabs(a->strength) > fabs(b->strength));
    const uint64_t first = product_key(a->factors, a->count).x, second = product_key(b->factors, b->count).x;
    return order ? order : (first > second) - (first < second);
}

static bool list_candidates(Chooser *self, const PackedShots *shots, double *screened, Error *error)
{
    const ModelProducts *model = self->model;
    const int sites = model->problem->sites;
    bool is_new;
    for (size_t i = 0; i < model->count; i++)
        TRY(!model->items[i].has_own_term ||
            add_key(self, &self->taken, model->keys.words[i], &is_new, error));
    for (int length = 0; length <= 3; length++)
        for (int centre = 0; centre < sites; centre += length < 2 ? 1 : 1 + sites / MOST_CENTRES)
            TRY(add_supports_around(self, centre, length, error));
    /* A model with few bonds has few paths, but the state may still have correlations of three or four spins,
     * as a parity has. Sites with consecutive numbers then take the place of paths. */
    const bool has_few_paths = 2 * self->of_shape[SHAPE_TRIPLE].count < (size_t)sites;
    for (int32_t i = 0; has_few_paths && i + 2 < sites; i += 1 + sites / MOST_CENTRES) {
        const int32_t row[] = {i, i + 1, i + 2, i + 3};
        TRY(add_support(self, SHAPE_TRIPLE, row, 3, 0, error) &&
            (i + 3 >= sites || add_support(self, SHAPE_QUADRUPLE, row, 4, 0, error)));
    }
    self->near_count = self->supports.count;
    TRY(far_pairs_visit(model, shots, add_far_pair, self, screened, error));
    for (Candidates *list = self->of_shape; list < self->of_shape + SHAPES; list++)
        if (list->count)
            qsort(list->items, list->count, sizeof *list->items, by_descending_strength);
    return true;
}

/* Gives the support the letters in which one row of `bases` measured it. Returns false if it missed a site.
 */
static bool take_letters(const ModelProducts *model, const PackedShots *bases, size_t row,
                         UnfittedProduct *test)
{
    static const char letters[] = "IXZY";
    for (int i = 0; i < test->count; i++) {
        const int site = factor_place(test->factors[i]);
        const char *letter = strchr(letters, measured_letter(model, bases, row, site));
        TRY(letter && letter != letters);
        test->factors[i] = factor_moved((Factor)(letter - letters), site);
    }
    return true;
}

/* Appends the tests on the next candidate of a shape that has any. */
static bool take_next_candidate(Chooser *self, Candidates *candidates, const PackedShots *bases,
                                UnfittedProducts *list, size_t most, Error *error)
{
    for (const size_t before = list->count; list->count == before && candidates->next < candidates->count;) {
        UnfittedProduct test = candidates->items[candidates->next++];
        const size_t rows = test.shape == SHAPE_FAR_PAIR ? 1 : bases->count;
        /* 97 has no common factor with SAMPLED_BASES, so all rows are visited, in a scattered order. */
        for (size_t i = 0; i < rows && list->count < size_min(before + MOST_BASES, most); i++) {
            bool is_new;
            if (test.shape != SHAPE_FAR_PAIR && !take_letters(self->model, bases, 97 * i % rows, &test))
                continue;
            TRY(add_key(self, &self->taken, product_key(test.factors, test.count), &is_new, error));
            if (is_new)
                list->items[list->count++] = test;
        }
    }
    return true;
}

bool unfitted_products_list(UnfittedProducts *list, const ModelProducts *model, const PackedShots *shots,
                            size_t most, Pool *pool, Error *error)
{
    AT_SCOPE_END(chooser_free) Chooser self = {.model = model};
    const size_t sites = (size_t)model->problem->sites;
    const PackedShots bases = packed_shots_resample(
        shots, sites, packed_shots_have_one_basis(shots, sites) ? 1 : SAMPLED_BASES, 0.5, &self.pool);
    *list = (UnfittedProducts){.items = ALLOC(pool, UnfittedProduct, most)};
    TRY(pool_check(pool, error) && pool_check(&self.pool, error) &&
        list_candidates(&self, shots, &list->screened_pairs, error));
    /* The second pairs have two turns, since most faults of an experiment show there first. */
    static const TestShape turns[] = {SHAPE_SECOND_PAIR, SHAPE_BOND,     SHAPE_SITE,      SHAPE_SECOND_PAIR,
                                      SHAPE_TRIPLE,      SHAPE_FAR_PAIR, SHAPE_QUADRUPLE, SHAPE_THIRD_PAIR};
    for (size_t before = SIZE_MAX; list->count != before;) {
        before = list->count;
        for (size_t turn = 0; turn < COUNT_OF(turns) && list->count < most; turn++)
            TRY(take_next_candidate(&self, &self.of_shape[turns[turn]], &bases, list, most, error));
    }
    return true;
}
