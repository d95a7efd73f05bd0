/* Chooses measurement bases (a letter X, Y or Z for each site) that together measure all Pauli products of
 * some terms. Sites are coloured so that those in one product differ in colour. A covering array is a list of
 * bases in which any two colours show all nine pairs of letters, so it measures all products of two sites.
 * Each remaining product is added by first fit: it goes into the first basis whose letters do not conflict
 * with it, or else into a new one. Three covering arrays are tried, and also first fit alone, which can win
 * since most sets of terms lack some pairs of letters. The smallest result is kept. */
#include "model/records/cover.h"

#include <string.h>

#include "base/vector.h"

/* The ways to make the initial bases, before first fit adds the missing products. FOUR_COLUMNS and
 * THREE_COLUMNS use the covering array of add_pair_bases, ALL_COMBINATIONS uses add_all_bases, and
 * FIRST_FIT_ONLY starts with no bases. */
typedef enum { FOUR_COLUMNS, THREE_COLUMNS, ALL_COMBINATIONS, FIRST_FIT_ONLY, SCHEME_COUNT } CoverScheme;

/* Up to this many colours, all 3^colours combinations of letters are tried as bases. */
enum { MOST_ENUMERATED_COLOURS = 5 };

/* A colour for each site, such that two sites of the same Pauli product never share a colour. */
typedef struct {
    const TermList *terms;
    size_t product_count, places, colour_count; /* a place is a site's index among the sites in use */
    size_t *colours;                            /* the colour of each place */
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

static size_t count_measuring_bases(const Cover *cover, const Pauli *pauli)
{
    size_t count = 0;
    for (size_t b = 0; b < cover->count; b++)
        count += basis_measures(cover->letters + b * cover->places, pauli, false);
    return count;
}

/* Gives each place in turn the lowest colour that no earlier place in a common product has. For each place,
 * newest[place] starts a linked list, stored in `links`, of the products that act on it. */
static bool colour_places(SiteColouring *self, Error *error)
{
    SCOPED_POOL(scratch);
    struct {
        size_t product, next;
    } *links = NULL;
    size_t *newest = ALLOC(&scratch, size_t, self->places),
           *barred_for_place = ALLOC(&scratch, size_t, self->places + 1), used = 0;
    Factor factors[MOST_FACTORS];
    TRY(pool_check(&scratch, error) && RESERVE(&scratch, links, 1, error));
    for (size_t p = 0; p < self->product_count; p++)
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
                    barred_for_place[self->colours[factor_place(factors[i])]] = place + 1;
        while (barred_for_place[self->colours[place]] == place + 1)
            self->colours[place]++;
        self->colour_count = size_max(self->colour_count, self->colours[place] + 1);
    }
    return true;
}

static char *add_blank_basis(Cover *cover, Pool *pool, Error *error)
{
    return RESERVE(pool, cover->letters, (cover->count + 1) * cover->places, error)
               ? memset(cover->letters + cover->count++ * cover->places, 0, cover->places)
               : NULL;
}

/* Adds bases that show all nine pairs of letters on any two colours. Take the table with a row for each a, b
 * in 0..2, and the columns a, a + b, a + 2b and b (mod 3), where 0, 1, 2 stand for X, Y, Z. Any two of its
 * columns show all nine pairs. Write the colours in base `columns`, which is 3 or 4. Each digit position
 * gives nine bases, one per row, in which a colour takes the column that its digit names. Two colours differ
 * in some digit, and there they get different columns. Rows that give the same basis for every position are
 * added once: those with b = 0 for three columns, and a = b = 0 for four. */
static bool add_pair_bases(const SiteColouring *self, size_t columns, Cover *cover, Pool *pool, Error *error)
{
    for (size_t digit_value = 1; digit_value == 1 || digit_value < self->colour_count; digit_value *= columns)
        for (size_t row = digit_value == 1 ? 0 : columns == 3 ? 3 : 1; row < 9; row++) {
            const size_t a = row % 3, b = row / 3;
            char *basis = add_blank_basis(cover, pool, error);
            TRY(basis);
            for (size_t place = 0; place < self->places; place++) {
                const size_t column = self->colours[place] / digit_value % columns;
                basis[place] = "XYZ"[(column == 3 ? b : a + column * b) % 3];
            }
        }
    return true;
}

/* Adds a basis for each of the 3^colours ways to give every colour a letter. It adds nothing if there are
 * more than MOST_ENUMERATED_COLOURS colours. */
static bool add_all_bases(const SiteColouring *self, Cover *cover, Pool *pool, Error *error)
{
    static const size_t powers[MOST_ENUMERATED_COLOURS + 1] = {1, 3, 9, 27, 81, 243};
    for (size_t row = 0; self->colour_count <= MOST_ENUMERATED_COLOURS && row < powers[self->colour_count];
         row++) {
        char *basis = add_blank_basis(cover, pool, error);
        TRY(basis);
        for (size_t place = 0; place < self->places; place++)
            basis[place] = "XYZ"[row / powers[self->colours[place]] % 3];
    }
    return true;
}

/* Writes the letters of a product into the first basis in which they conflict with no chosen letter, or else
 * into a new basis. */
static bool add_by_first_fit(Cover *cover, const Pauli *pauli, Pool *pool, Error *error)
{
    Factor factors[MOST_FACTORS];
    size_t b = 0;
    while (b < cover->count && !basis_measures(cover->letters + b * cover->places, pauli, true))
        b++;
    TRY(b < cover->count || add_blank_basis(cover, pool, error));
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
        cover->letters[b * cover->places + (size_t)factor_place(factors[i])] = factor_letter(factors[i]);
    return true;
}

/* Adds the products that no basis measures yet by first fit, those with the most sites first. Each letter
 * that is still unchosen afterwards is copied from the previous basis (or is Z in the first), so that some
 * product may be measured twice. */
static bool add_missing_products(const SiteColouring *self, Cover *cover, Pool *pool, Error *error)
{
    int longest = 0;
    for (size_t p = 0; p < self->product_count; p++)
        longest = (int)fmax(longest, pauli_weight(&self->terms->pauli[p]));
    for (int weight = longest; weight >= 0; weight--)
        for (const Pauli *pauli = self->terms->pauli; pauli < self->terms->pauli + self->product_count;
             pauli++)
            TRY(pauli_weight(pauli) != weight || count_measuring_bases(cover, pauli) ||
                add_by_first_fit(cover, pauli, pool, error));
    for (size_t i = 0; i < cover->count * cover->places; i++)
        if (!cover->letters[i])
            cover->letters[i] = (char)(i < cover->places ? 'Z' : cover->letters[i - cover->places]);
    return true;
}

/* Removes, one by one, each basis whose products are all measured by other remaining bases too. */
static bool drop_redundant_bases(const SiteColouring *self, Cover *cover, Error *error)
{
    SCOPED_POOL(scratch);
    const Pauli *paulis = self->terms->pauli;
    size_t *counts = ALLOC(&scratch, size_t, self->product_count), kept = 0;
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < self->product_count; p++)
        counts[p] = count_measuring_bases(cover, &paulis[p]);
    for (size_t b = 0; b < cover->count; b++) {
        const char *basis = cover->letters + b * cover->places;
        bool is_needed = false;
        for (size_t p = 0; p < self->product_count && !is_needed; p++)
            is_needed = counts[p] == 1 && basis_measures(basis, &paulis[p], false);
        for (size_t p = 0; p < self->product_count && !is_needed; p++)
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
    for (CoverScheme scheme = 0; scheme < SCHEME_COUNT; scheme++) {
        Cover candidate = {.places = places};
        if (scheme == ALL_COMBINATIONS)
            TRY(add_all_bases(&colouring, &candidate, pool, error));
        else if (scheme != FIRST_FIT_ONLY)
            TRY(add_pair_bases(&colouring, scheme == FOUR_COLUMNS ? 4 : 3, &candidate, pool, error));
        TRY(add_missing_products(&colouring, &candidate, pool, error) &&
            drop_redundant_bases(&colouring, &candidate, error));
        if (!scheme || candidate.count < cover->count)
            *cover = candidate;
    }
    return true;
}

size_t cover_fewest_bases_per_product(const Cover *cover, const TermList *terms)
{
    size_t least = cover->count;
    for (size_t p = 0; p < terms_products(terms); p++)
        least = size_min(least, count_measuring_bases(cover, &terms->pauli[p]));
    return least;
}
