/* Sites are coloured so that those in one product differ in colour. A covering array over the colours then
 * measures all products of two sites, and the remaining products are added by first fit. Three such arrays
 * are tried, and also first fit alone, which can win since most sets of terms lack some pairs of letters.
 * The smallest result is kept. */
#include "model/records/cover.h"

#include <string.h>

#include "base/vector.h"

typedef enum { FOUR_COLUMNS, THREE_COLUMNS, ALL_COMBINATIONS, FIRST_FIT_ONLY, SCHEMES } CoverScheme;

/* Up to this many colours, all 3^colours combinations of letters are tried as bases. */
enum { MOST_FULL_COLOURS = 5 };

typedef struct {
    const TermList *terms;
    size_t products, places, colour_count;
    size_t *colours;
} SiteColouring;

/* Whether a basis measures a product. A letter 0 in the basis is not chosen yet, and matches only if
 * `allows_free`. */
static bool basis_measures(const char *basis, const Pauli *pauli, bool allows_free)
{
    Factor factors[MOST_FACTORS];
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++) {
        const char letter = basis[factor_place(factors[i])];
        TRY(letter ? letter == factor_letter(factors[i]) : allows_free);
    }
    return true;
}

static size_t count_bases(const Cover *cover, const Pauli *pauli)
{
    size_t count = 0;
    for (size_t b = 0; b < cover->count; b++)
        count += basis_measures(cover->letters + b * cover->places, pauli, false);
    return count;
}

/* Colours the places greedily, in their order. `links` holds a linked list for each place, of the products
 * that act on it. */
static bool colour_places(SiteColouring *self, Error *error)
{
    SCOPED_POOL(scratch);
    struct {
        size_t product, next;
    } *links = NULL;
    size_t *newest = ALLOC(&scratch, size_t, self->places),
           *barred = ALLOC(&scratch, size_t, self->places + 1), used = 0;
    Factor factors[MOST_FACTORS];
    TRY(pool_check(&scratch, error) && RESERVE(&scratch, links, 1, error));
    for (size_t p = 0; p < self->products; p++)
        for (int i = 0, count = pauli_factors(&self->terms->pauli[p], factors); i < count; i++) {
            TRY(RESERVE(&scratch, links, ++used + 1, error));
            links[used].product = p;
            links[used].next = newest[factor_place(factors[i])];
            newest[factor_place(factors[i])] = used;
        }
    for (size_t place = 0; place < self->places; place++) {
        for (size_t link = newest[place]; link; link = links[link].next)
            for (int i = 0, count = pauli_factors(&self->terms->pauli[links[link].product], factors);
                 i < count; i++)
                if ((size_t)factor_place(factors[i]) < place)
                    barred[self->colours[factor_place(factors[i])]] = place + 1;
        while (barred[self->colours[place]] == place + 1)
            self->colours[place]++;
        self->colour_count = size_max(self->colour_count, self->colours[place] + 1);
    }
    return true;
}

static char *add_basis(Cover *cover, Pool *pool, Error *error)
{
    return RESERVE(pool, cover->letters, (cover->count + 1) * cover->places, error)
               ? memset(cover->letters + cover->count++ * cover->places, 0, cover->places)
               : NULL;
}

/* Adds bases that show all nine pairs of letters on any two colours. Over a, b in 0..2, any two of the
 * columns a, a + b, a + 2b and b (mod 3) show all nine pairs. Two colours differ in some digit in base
 * `columns`, so each digit gets nine rows in which it selects a colour's column. Rows that are the same
 * for all digits are added once: those with b = 0 for three columns, and a = b = 0 for four. */
static bool add_pair_bases(const SiteColouring *self, size_t columns, Cover *cover, Pool *pool, Error *error)
{
    for (size_t unit = 1; unit == 1 || unit < self->colour_count; unit *= columns)
        for (size_t row = unit == 1 ? 0 : columns == 3 ? 3 : 1; row < 9; row++) {
            const size_t a = row % 3, b = row / 3;
            char *basis = add_basis(cover, pool, error);
            TRY(basis);
            for (size_t place = 0; place < self->places; place++) {
                const size_t column = self->colours[place] / unit % columns;
                basis[place] = "XYZ"[(column == 3 ? b : a + column * b) % 3];
            }
        }
    return true;
}

static bool add_all_bases(const SiteColouring *self, Cover *cover, Pool *pool, Error *error)
{
    static const size_t powers[MOST_FULL_COLOURS + 1] = {1, 3, 9, 27, 81, 243};
    for (size_t row = 0; self->colour_count <= MOST_FULL_COLOURS && row < powers[self->colour_count]; row++) {
        char *basis = add_basis(cover, pool, error);
        TRY(basis);
        for (size_t place = 0; place < self->places; place++)
            basis[place] = "XYZ"[row / powers[self->colours[place]] % 3];
    }
    return true;
}

static bool add_by_first_fit(Cover *cover, const Pauli *pauli, Pool *pool, Error *error)
{
    Factor factors[MOST_FACTORS];
    size_t b = 0;
    while (b < cover->count && !basis_measures(cover->letters + b * cover->places, pauli, true))
        b++;
    TRY(b < cover->count || add_basis(cover, pool, error));
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
        cover->letters[b * cover->places + (size_t)factor_place(factors[i])] = factor_letter(factors[i]);
    return true;
}

/* Adds the products that no basis measures yet by first fit, longest first. A letter that is still free
 * then copies the previous basis, which may measure some product once more. */
static bool add_missing_products(const SiteColouring *self, Cover *cover, Pool *pool, Error *error)
{
    int longest = 0;
    for (size_t p = 0; p < self->products; p++)
        longest = (int)fmax(longest, pauli_weight(&self->terms->pauli[p]));
    for (int weight = longest; weight >= 0; weight--)
        for (const Pauli *pauli = self->terms->pauli; pauli < self->terms->pauli + self->products; pauli++)
            TRY(pauli_weight(pauli) != weight || count_bases(cover, pauli) ||
                add_by_first_fit(cover, pauli, pool, error));
    for (size_t i = 0; i < cover->count * cover->places; i++)
        if (!cover->letters[i])
            cover->letters[i] = (char)(i < cover->places ? 'Z' : cover->letters[i - cover->places]);
    return true;
}

static bool drop_redundant_bases(const SiteColouring *self, Cover *cover, Error *error)
{
    SCOPED_POOL(scratch);
    const Pauli *paulis = self->terms->pauli;
    size_t *counts = ALLOC(&scratch, size_t, self->products), kept = 0;
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < self->products; p++)
        counts[p] = count_bases(cover, &paulis[p]);
    for (size_t b = 0; b < cover->count; b++) {
        const char *basis = cover->letters + b * cover->places;
        bool is_needed = false;
        for (size_t p = 0; p < self->products && !is_needed; p++)
            is_needed = counts[p] == 1 && basis_measures(basis, &paulis[p], false);
        for (size_t p = 0; p < self->products && !is_needed; p++)
            counts[p] -= basis_measures(basis, &paulis[p], false);
        if (is_needed)
            memmove(cover->letters + kept++ * cover->places, basis, cover->places);
    }
    cover->count = kept;
    return true;
}

bool cover_find(Cover *cover, const TermList *terms, size_t places, Pool *pool, Error *error)
{
    SiteColouring colouring = {terms, terms_products(terms), places, 0, ALLOC(pool, size_t, places)};
    TRY(pool_check(pool, error) && colour_places(&colouring, error));
    for (CoverScheme scheme = 0; scheme < SCHEMES; scheme++) {
        Cover own = {.places = places};
        if (scheme == ALL_COMBINATIONS)
            TRY(add_all_bases(&colouring, &own, pool, error));
        else if (scheme != FIRST_FIT_ONLY)
            TRY(add_pair_bases(&colouring, scheme == FOUR_COLUMNS ? 4 : 3, &own, pool, error));
        TRY(add_missing_products(&colouring, &own, pool, error) &&
            drop_redundant_bases(&colouring, &own, error));
        if (!scheme || own.count < cover->count)
            *cover = own;
    }
    return true;
}

size_t cover_least(const Cover *cover, const TermList *terms)
{
    size_t least = cover->count;
    for (size_t p = 0; p < terms_products(terms); p++)
        least = size_min(least, count_bases(cover, &terms->pauli[p]));
    return least;
}
