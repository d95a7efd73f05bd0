#include "io/terms/members.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "io/terms/spelling.h"

/* Where the first class factor begins, or NULL. */
static const char *find_class(const char *text)
{
    for (const char *sign = text; (sign = strchr(sign, '@')); sign++) {
        const char *start = sign;
        while (start > text && strchr(LETTERS, start[-1]))
            start--;
        if (spelling_is_class(start))
            return start;
    }
    return NULL;
}

bool term_has_class(const char *text)
{
    return find_class(text);
}

static bool write_on_member(const char *text, const ClassFactor *first, const int sites[2], char *to,
                            Error *error)
{
    for (const char *start; (start = find_class(text));) {
        ClassFactor factor;
        TRY(spelling_class(start, &factor, error));
        if (factor.arity != first->arity || strcasecmp(factor.name, first->name) != 0)
            return REFUSE(error, "--per-bond cannot split a term that has the classes %s and %s", first->name,
                          factor.name);
        to = mempcpy(to, text, (size_t)(start - text));
        for (int i = 0; i < factor.arity; i++)
            to += snprintf(to, sizeof ".Sx2147483647", "%s%s%c%d",
                           !i                         ? ""
                           : factor.symbols[i] == 'S' ? "."
                                                      : " ",
                           islower((unsigned char)factor.symbols[i]) ? "S" : "", factor.symbols[i], sites[i]);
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
    *texts = TAKE(pool, const char *, lattice_size(lattice, factor.arity));
    int sites[2];
    for (size_t index = 0; index < lattice_size(lattice, factor.arity); index++)
        if (lattice_member(lattice, factor.arity, index, factor.name, sites)) {
            char *member = TAKE(pool, char, 8 * strlen(text) + 16);
            TRY(pool_check(pool, error) && write_on_member(text, &factor, sites, member, error));
            (*texts)[(*count)++] = member;
        }
    return true;
}
