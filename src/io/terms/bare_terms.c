#include "io/terms/bare_terms.h"

#include <stdio.h>
#include <string.h>

#include "io/terms/spelling.h"

/* Sets has_own_row[place] for the sites on which a row such as D(0) or D@A acts. Refuses a second bare row.
 */
static bool mark_own_rows(const BareTermContext *table, size_t row, bool *has_own_row, bool *has_any,
                          Error *error)
{
    const char *name = table->labels[row];
    const TermList *terms = table->terms;
    Factor factors[MOST_FACTORS];
    for (size_t other = 0; other < terms->count; other++) {
        if (other == row || !text_starts_with(table->labels[other], name))
            continue;
        const char *sites = table->labels[other] + strlen(name);
        if (!*sites && other < row)
            return REFUSE(error, "an earlier row is '%s' too", name);
        const size_t length =
            *sites == '@' ? 1 + strspn(sites + 1, LETTERS DIGITS "_") : strspn(sites, "(" DIGITS " ,;") + 1;
        for (int64_t p = terms->start[other]; length == strlen(sites) && p < terms->start[other + 1]; p++)
            if (pauli_factors(&terms->pauli[p], factors) == 1)
                *has_any = has_own_row[factor_place(factors[0])] = true;
    }
    return true;
}

bool bare_term_add_sites(const BareTermContext *table, size_t row, Pool *pool, const char **text,
                         Error *error)
{
    SCOPED_POOL(scratch);
    const TermReader *reader = table->reader;
    const char *name = table->labels[row];
    const int64_t count = table->sites ? table->sites : reader->sites->count;
    SingleIonFactor factor;
    bool *has_own_row = ALLOC(&scratch, bool, site_map_places(reader->sites)), has_any = false;
    TRY(pool_check(&scratch, error) && mark_own_rows(table, row, has_own_row, &has_any, error));
    if (reader->lattice && reader->lattice->torus.sites)
        return (!has_any ||
                REFUSE(error, "on an infinite lattice, give '%s' the class of its sites, as in %s@A", name,
                       name)) &&
               ((*text = pool_format(pool, "%s@site", name)) || pool_check(pool, error));
    if (count > MOST_SITES)
        return REFUSE(error, "'%s' would serve more than %d sites; name its sites, as in %s(0)", name,
                      MOST_SITES, name);
    char *list = ALLOC(&scratch, char, (size_t)(count + 1) * sizeof " 2147483647"), *end = list;
    TRY(pool_check(&scratch, error));
    spelling_single_ion(name, &factor);
    /* If every spin is too small, the term is put on one of them, where it vanishes with a warning. */
    int64_t too_small = -1;
    for (int64_t i = 0; i < count; i++) {
        const int64_t site = table->sites ? i : reader->sites->named[i].site;
        const int place = site_map_find(reader->sites, site);
        if (place >= 0 && has_own_row[place])
            continue;
        if (spins_levels(reader->spins, site) > factor.stevens.k)
            end += snprintf(end, sizeof " 2147483647", "%s%d", end > list ? " " : "", (int)site);
        else if (too_small < 0)
            too_small = site;
    }
    if (end == list && too_small < 0)
        return REFUSE(error,
                      "'%s' serves the sites that have no row such as %s(0), but there is no such site", name,
                      name);
    *text = pool_format(pool, "%s(%s)", name, end > list ? list : format_number((double)too_small).text);
    return pool_check(pool, error);
}
