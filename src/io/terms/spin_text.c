#include "io/terms/spin_text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "io/text/names.h"
#include "io/text/number.h"
#include "model/operators/tensor.h"

static const char DELIMITERS[] = ",; \t";

/* Reads one spin, such as 5/2, as its number of levels 2 S + 1. */
static bool read_spin(const char *word, int64_t *levels, Error *error)
{
    double spin = NAN, divisor = 1;
    const char *end = number_scan(word, &spin);
    if (end && *end == '/')
        end = number_scan(end + 1, &divisor);
    const double twice = 2 * spin / divisor;
    if (!end || *end || !(twice >= 1) || twice != round(twice))
        return REFUSE(error, "'%s' is no spin: a spin is a multiple of 1/2, as in 1/2, 1 or 5/2%s", word,
                      strchr(word, '+') ? ". Ions are named by '# ions:' or --ions" : "");
    if (twice >= MOST_LEVELS)
        return REFUSE(error, "the spin %s is above %d, which is the limit", word, (MOST_LEVELS - 1) / 2);
    *levels = (int64_t)twice + 1;
    return true;
}

bool spins_read(SpinList *spins, const char *text, Pool *pool, Error *error)
{
    int64_t *levels = ALLOC(pool, int64_t, strlen(text) / 2 + 1);
    TRY(pool_check(pool, error));
    *spins = (SpinList){0, levels};
    for (const char *at = text; *(at += strspn(at, DELIMITERS)); at += strcspn(at, DELIMITERS))
        TRY(read_spin(text_before(at, DELIMITERS).text, &levels[spins->count++], error));
    return spins->count || REFUSE(error, "the list of spins is empty");
}

/* Reads a charge written as 3+, +3, (3+), ^3+, III or (III), or with superscripts. Returns 0 if the text is
 * none of these. */
static int read_charge(const char *text)
{
    static const char *const spellings[] = {"+|1+|+1|I|\u207a", "2+|+2|II|\u00b2\u207a",
                                            "3+|+3|III|\u00b3\u207a", "4+|+4|IV|\u2074\u207a",
                                            "5+|+5|V|\u2075\u207a"};
    const ShortText bare = text_before(text + strspn(text, "^({"), ")}");
    for (size_t i = 0; i < COUNT_OF(spellings); i++)
        if (text_among(bare.text, spellings[i]))
            return (int)i + 1;
    return 0;
}

/* Finds the ion that a word such as Dy3+ or Co(II) names. */
static bool read_ion(const char *word, Ion *ion, Error *error)
{
    for (size_t length = 2; length > 0; length--) {
        char element[3];
        snprintf(element, sizeof element, "%.*s", (int)length, word);
        if (!ion_find(element, read_charge(word + strlen(element)), ion))
            continue;
        return ion->levels > 1 ||
               REFUSE(error,
                      "the ground state of %s has no magnetic moment, so it is no site of a spin model",
                      word);
    }
    return REFUSE(
        error,
        "'%s' is no ion that qis knows. It knows rare earths, actinides and high-spin 3d ions with their "
        "charge, as in Dy3+ or Co2+. For any other, give its spin, as in Dy3+,1/2",
        word);
}

/* Whether a word is a whole number that only blanks separate from an ion, as in "2 Gd3+". */
static bool is_count(const char *word)
{
    const char *end = word + strspn(word, "0123456789");
    return end > word && isblank((unsigned char)*end) && isalpha((unsigned char)end[strspn(end, " \t")]);
}

/* Whether a word is an element's symbol with a charge of 2 or more, whether or not qis knows that ion. */
static bool is_multiply_charged(const char *word)
{
    return isupper((unsigned char)*word) &&
           (read_charge(word + 1) > 1 || (word[1] && read_charge(word + 2) > 1));
}

IonsText ions_classify(const char *text)
{
    static const char *const multiple_charges[] = {"2+", "3+", "4+", "5+", "+2",     "+3",     "+4",
                                                   "+5", "++", "II", "IV", "\u00b2", "\u00b3", "\u2074"};
    bool has_ion = false, is_list = true;
    for (size_t i = 0; i < COUNT_OF(multiple_charges); i++)
        has_ion |= strstr(text, multiple_charges[i]) != NULL;
    for (const char *at = text; *(at += strspn(at, DELIMITERS)); at += strcspn(at, DELIMITERS)) {
        const ShortText word = text_before(at, DELIMITERS);
        is_list &= is_multiply_charged(word.text) ||
                   (!word.text[strspn(word.text, "0123456789/.")] && !is_count(at));
    }
    return !has_ion ? IONS_UNRELATED : is_list ? IONS_LISTED : IONS_DESCRIBED;
}

bool ions_read(IonList *ions, const char *text, Pool *pool, Error *error)
{
    int64_t *levels = ALLOC(pool, int64_t, strlen(text) / 2 + 1);
    double *g = ALLOC(pool, double, strlen(text) / 2 + 1);
    char *list = ALLOC(pool, char, strlen(text) + 1), *end = list;
    TRY(pool_check(pool, error));
    *ions = (IonList){list, {0, levels}, g};
    for (const char *at = text; *(at += strspn(at, DELIMITERS)); at += strcspn(at, DELIMITERS)) {
        const ShortText word = text_before(at, DELIMITERS);
        const size_t index = ions->spins.count++;
        Ion ion = {.g = SPIN_G};
        if (is_count(at))
            return REFUSE(error,
                          "'%s' could be a count or a spin. List each ion, with commas, as in Cu2+,Gd3+,Gd3+",
                          word.text);
        TRY(isalpha((unsigned char)*at) ? read_ion(word.text, &ion, error)
                                        : read_spin(word.text, &ion.levels, error));
        levels[index] = ion.levels;
        g[index] = ion.g;
        end = stpcpy(stpcpy(end, index ? "," : ""), word.text);
    }
    return ions->spins.count || REFUSE(error, "the list of ions is empty");
}

bool ions_equal(const IonList *one, const IonList *other)
{
    for (size_t site = 0; site <= one->spins.count + other->spins.count; site++)
        TRY(ions_g(one, (int64_t)site) == ions_g(other, (int64_t)site));
    return spins_equal(one->spins, other->spins);
}
