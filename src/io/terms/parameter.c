#include "io/terms/parameter.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "io/terms/spelling.h"
#include "io/terms/term.h"
#include "io/text/names.h"
#include "io/text/number.h"
#include "model/curves/corrections.h"

static const struct {
    const char *name, *synonyms;
    unsigned components;
} g_names[] = {{"g", "g_iso|giso", G_DIAGONAL},
               {"gx", "gxx|g_x|g_xx", 1U << G_XX},
               {"gy", "gyy|g_y|g_yy", 1U << G_YY},
               {"gz", "gzz|g_z|g_zz|g_par|gpar|g_parallel|g\u2225", 1U << G_ZZ},
               {"g_perp", "gperp|g\u22a5", 1U << G_XX | 1U << G_YY},
               {"gxy", "g_xy|gyx", 1U << G_XY},
               {"gxz", "g_xz|gzx", 1U << G_XZ},
               {"gyz", "g_yz|gzy", 1U << G_YZ}};

static const char ENERGY_OF_MOLECULAR_FIELD[] = "zJ";

RowName parameter_read(const char *text)
{
    const ShortText name = text_before(text, " ([@");
    const char *rest = text + strcspn(text, " ([@");
    rest += strspn(rest, " ");
    if (*rest && !strchr("([@", *rest))
        return (RowName){.rest = ""};
    for (RowKind kind = ROW_G + 1; kind < ROW_KINDS; kind++)
        if (text_among(name.text, correction_table[kind].name) ||
            text_among(name.text, correction_table[kind].synonyms))
            return (RowName){kind, .rest = rest};
    for (size_t i = 0; i < COUNT_OF(g_names); i++)
        if (text_among(name.text, g_names[i].name) || text_among(name.text, g_names[i].synonyms))
            return (RowName){ROW_G, g_names[i].components, .rest = rest};
    if (text_among(name.text, ENERGY_OF_MOLECULAR_FIELD))
        return (RowName){ROW_MOLECULAR_FIELD, .is_energy = true, .rest = rest};
    return (RowName){.rest = ""};
}

bool parameter_read_indices(const char **text, const char *what, IndexList *list, Pool *pool, Error *error)
{
    const char *at = *text + 1;
    *list = (IndexList){0};
    for (; *(at += strspn(at, " ,;")) && !strchr(")]", *at); at += strcspn(at, " ,;)]")) {
        double index;
        TRY(number_read_whole(text_before(at, " ,;)]").text, what, 0, HIGHEST_SITE, &index, error) &&
            RESERVE(pool, list->items, list->count + 1, error));
        list->items[list->count++] = (int64_t)index;
    }
    list->count *= *at != '\0';
    *text = *at ? at + 1 + strspn(at + 1, " ") : at;
    return true;
}

static const char *parameter_name(size_t index)
{
    const size_t kind = index - COUNT_OF(g_names) + ROW_G + 1;
    return index < COUNT_OF(g_names) ? g_names[index].name
           : kind < ROW_KINDS        ? correction_table[kind].name
           : kind == ROW_KINDS       ? ENERGY_OF_MOLECULAR_FIELD
                                     : NULL;
}

/* Reads the k and q of a crystal-field parameter as papers write it: B20, B_4^3, B6-2 or O20. */
static bool read_stevens_indices(const char *name, Stevens *stevens)
{
    TRY(strchr("BbOo", *name));
    name += 1 + strspn(name + 1, "_");
    TRY(isdigit((unsigned char)*name));
    const char *q = name + 1 + strspn(name + 1, "_^");
    const bool is_negative = *q == '-' || *q == 'm';
    TRY(isdigit((unsigned char)q[is_negative]) && !q[is_negative + 1]);
    *stevens = (Stevens){*name - '0', (is_negative ? -1 : 1) * (q[is_negative] - '0')};
    return stevens_exists(*stevens);
}

/* Sets `advice` to a sentence about the row that was probably meant, or leaves it empty. */
static void suggest_row(const char *name, LongText *advice)
{
    Stevens stevens;
    const char *nearest = strlen(name) > 2 ? name_nearest(name, parameter_name) : NULL;
    if (read_stevens_indices(name, &stevens))
        snprintf(advice->text, sizeof advice->text,
                 " A crystal-field parameter has the row of its Stevens operator, here O%d_%d.", stevens.k,
                 stevens.q);
    else if (toupper((unsigned char)*name) == 'J' && strlen(name) <= 4)
        snprintf(advice->text, sizeof advice->text,
                 " A coupling has the row of its operator, and '%s' may stand in a column 'name'.", name);
    else if (strchr("DEde", *name) && (!name[1] || isdigit((unsigned char)name[1])))
        snprintf(advice->text, sizeof advice->text, " Did you mean %c(%.10s)?", toupper((unsigned char)*name),
                 name[1] ? name + 1 : "0");
    else if (nearest)
        snprintf(advice->text, sizeof advice->text, " Did you mean %s?", nearest);
}

bool parameter_check_unknown(const char *text, Error *error)
{
    const ShortText name = text_before(text, "([");
    LongText advice = {""}, names = {""};
    Stevens stevens;
    if (!(isalpha((unsigned char)*text) || *text & 0x80) || term_is_plausible(text) ||
        spelling_single_ion(text, &(SingleIonFactor){0}) || spelling_site(text, &(SiteFactor){0}) ||
        (strpbrk(name.text, " .*+-^@") && !read_stevens_indices(name.text, &stevens)))
        return true;
    suggest_row(name.text, &advice);
    for (size_t i = 0; parameter_name(i); i++)
        list_text_add(&names, parameter_name(i));
    return REFUSE(error,
                  "the row '%.40s' is none of a model's.%s A row is a term, such as -2 S0.S1, D(0), E(0) or "
                  "O4_3(0), or one of %s",
                  text, advice.text, names.text);
}
