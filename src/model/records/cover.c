/* Sites that share a product get different colours, and a covering array over the colours then measures all
 * pairs. A first fit sees to what is left, and competes on its own, since it knows that most terms lack some
 * letters. */
#include "model/records/cover.h"

#include <string.h>

#include "base/vector.h"

typedef enum { BY_FOUR, BY_THREE, IN_FULL, UNAIDED, SCHEMES } Scheme;

/* Of so many colours, all combinations are tried. */
enum { MOST_FULL_COLOURS = 5 };

typedef struct {
    const TermList *terms;
    size_t products, places, colour_count;
    size_t *colours;
} Colouring;

/* A letter 0 is still free. */
static bool suits(const char *basis, const Pauli *pauli, bool takes_free)
{
    Factor factors[MOST_FACTORS];
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++) {
        const char letter = basis[factor_place(factors[i])];
        TRY(letter ? letter == factor_letter(factors[i]) : takes_free);
    }
    return true;
}

static size_t bases_of(const Cover *cover, const Pauli *pauli)
{
    size_t count = 0;
    for (size_t b = 0; b < cover->count; b++)
        count += suits(cover->letters + b * cover->places, pauli, false);
    return count;
}

/* Greedily, in the order of the places. `next` links the factors on one place, newest first. */
static bool colour(Colouring *self, Error *error)
{
    SCOPED_POOL(scratch);
    struct {
        size_t product, next;
    } *links = NULL;
    size_t *newest = TAKE(&scratch, size_t, self->places), *barred = TAKE(&scratch, size_t, self->places + 1),
           used = 0;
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

/* Any two of the columns a, a + b, a + 2b and b (mod 3) show all nine pairs. Two colours differ in some
 * digit, which picks their columns. The rows with b = 0 are the same for all digits, if there are three
 * columns. */
static bool lay_out_pairs(const Colouring *self, size_t columns, Cover *cover, Pool *pool, Error *error)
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

static bool lay_out_all(const Colouring *self, Cover *cover, Pool *pool, Error *error)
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

static bool fit_in(Cover *cover, const Pauli *pauli, Pool *pool, Error *error)
{
    Factor factors[MOST_FACTORS];
    size_t b = 0;
    while (b < cover->count && !suits(cover->letters + b * cover->places, pauli, true))
        b++;
    TRY(b < cover->count || add_basis(cover, pool, error));
    for (int i = 0, count = pauli_factors(pauli, factors); i < count; i++)
        cover->letters[b * cover->places + (size_t)factor_place(factors[i])] = factor_letter(factors[i]);
    return true;
}

/* The longest products first. A letter that stays free repeats the one above, which some term may want. */
static bool fit_the_rest(const Colouring *self, Cover *cover, Pool *pool, Error *error)
{
    int longest = 0;
    for (size_t p = 0; p < self->products; p++)
        longest = (int)fmax(longest, pauli_weight(&self->terms->pauli[p]));
    for (int weight = longest; weight >= 0; weight--)
        for (const Pauli *pauli = self->terms->pauli; pauli < self->terms->pauli + self->products; pauli++)
            TRY(pauli_weight(pauli) != weight || bases_of(cover, pauli) || fit_in(cover, pauli, pool, error));
    for (size_t i = 0; i < cover->count * cover->places; i++)
        if (!cover->letters[i])
            cover->letters[i] = (char)(i < cover->places ? 'Z' : cover->letters[i - cover->places]);
    return true;
}

static bool drop_spare_bases(const Colouring *self, Cover *cover, Error *error)
{
    SCOPED_POOL(scratch);
    const Pauli *paulis = self->terms->pauli;
    size_t *counts = TAKE(&scratch, size_t, self->products), kept = 0;
    TRY(pool_check(&scratch, error));
    for (size_t p = 0; p < self->products; p++)
        counts[p] = bases_of(cover, &paulis[p]);
    for (size_t b = 0; b < cover->count; b++) {
        const char *basis = cover->letters + b * cover->places;
        bool is_needed = false;
        for (size_t p = 0; p < self->products && !is_needed; p++)
            is_needed = counts[p] == 1 && suits(basis, &paulis[p], false);
        for (size_t p = 0; p < self->products && !is_needed; p++)
            counts[p] -= suits(basis, &paulis[p], false);
        if (is_needed)
            memmove(cover->letters + kept++ * cover->places, basis, cover->places);
    }
    cover->count = kept;
    return true;
}

bool cover_find(Cover *cover, const TermList *terms, size_t places, Pool *pool, Error *error)
{
    Colouring colouring = {terms, terms_products(terms), places, 0, TAKE(pool, size_t, places)};
    TRY(pool_check(pool, error) && colour(&colouring, error));
    for (Scheme scheme = 0; scheme < SCHEMES; scheme++) {
        Cover own = {.places = places};
        TRY((scheme == UNAIDED ||
             (scheme == IN_FULL ? lay_out_all(&colouring, &own, pool, error)
                                : lay_out_pairs(&colouring, scheme == BY_FOUR ? 4 : 3, &own, pool, error))) &&
            fit_the_rest(&colouring, &own, pool, error) && drop_spare_bases(&colouring, &own, error));
        if (!scheme || own.count < cover->count)
            *cover = own;
    }
    return true;
}

size_t cover_least(const Cover *cover, const TermList *terms)
{
    size_t least = cover->count;
    for (size_t p = 0; p < terms_products(terms); p++)
        least = size_min(least, bases_of(cover, &terms->pauli[p]));
    return least;
}
