#include "io/terms/members.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "io/terms/spelling.h"

/* The start of the first factor with a class, such as ZZ@nn, or NULL if there is none. */
static const char *find_class(const char *text)
{
    for (const char *start = strchr(text, '@') ? text : ""; *start; start++)
        if (spelling_is_class(start))
            return start;
        else if (strchr(LETTERS, *start))
            start += strspn(start, LETTERS) - 1;
    return NULL;
}

bool term_has_class(const char *text)
{
    return find_class(text);
}

enum { LONGEST_MEMBER = sizeof "((S+2147483647^64 S-2147483647^64))" };

/* Writes a class factor as the operators on one member's sites, such as "Z0 Z1" for ZZ@nn, and returns the
 * end of the text. `has_power` adds brackets, for a power that follows. */
static char *write_factor(char *to, const ClassFactor *factor, const int sites[2], bool has_power)
{
    const bool is_dot = factor->symbols[0] == 'S', has_brackets = is_dot && factor->powers[1] != 1;
    const char *end = to + LONGEST_MEMBER;
    if (factor->single_ion)
        return to + snprintf(to, LONGEST_MEMBER, "%.*s(%d)", (int)strcspn(factor->single_ion, "@"),
                             factor->single_ion, sites[0]);
    to = stpcpy(stpcpy(to, has_power ? "(" : ""), has_brackets ? "(" : "");
    for (int i = 0; i < factor->arity; i++) {
        to += snprintf(to, (size_t)(end - to), "%s%s%c%d%s",
                       !i       ? ""
                       : is_dot ? "."
                                : " ",
                       isupper((unsigned char)factor->symbols[i]) ? "" : "S", factor->symbols[i], sites[i],
                       i && has_brackets ? ")" : "");
        if (factor->powers[i] != 1)
            to += snprintf(to, (size_t)(end - to), "^%d", factor->powers[i]);
    }
    return stpcpy(to, has_power ? ")" : "");
}

/* Copies the term to `to`, replacing each class factor by its operators on `sites`. All must have the class
 * of `first`. */
static bool write_term_for_member(const char *text, const ClassFactor *first, const int sites[2], char *to,
                                  Error *error)
{
    for (const char *start; (start = find_class(text));) {
        ClassFactor factor;
        TRY(spelling_class(start, &factor, error));
        if (factor.arity != first->arity || strcasecmp(factor.name, first->name) != 0)
            return REFUSE(error, "--per-bond cannot split a term that has the classes %s and %s", first->name,
                          factor.name);
        to = mempcpy(to, text, (size_t)(start - text));
        to = write_factor(to, &factor, sites, factor.end[strspn(factor.end, " ")] == '^');
        text = factor.end;
    }
    stpcpy(to, text);
    return true;
}

bool term_per_member(const char *text, const Lattice *lattice, Pool *pool, const char ***texts, size_t *count,
                     Error *error)
{
    ClassFactor factor;
    *count = 0;
    if (!find_class(text) || !lattice) {
        *texts = pool_copy(pool, &text, *count = 1, sizeof text);
        return pool_check(pool, error);
    }
    TRY(lattice_require_finite(lattice, "--per-bond", error) &&
        spelling_class(find_class(text), &factor, error) &&
        lattice_require(lattice, factor.arity, factor.name, error));
    *texts = ALLOC(pool, const char *, lattice_size(lattice, factor.arity));
    int sites[2];
    for (size_t index = 0; index < lattice_size(lattice, factor.arity); index++)
        if (lattice_member(lattice, factor.arity, index, factor.name, sites)) {
            char *member = ALLOC(pool, char, 12 * strlen(text) + LONGEST_MEMBER);
            TRY(pool_check(pool, error) && write_term_for_member(text, &factor, sites, member, error));
            (*texts)[(*count)++] = member;
        }
    return true;
}
