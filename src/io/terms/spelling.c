#include "io/terms/spelling.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

/* Reads one operator symbol (see spelling.h) and advances the text. Returns 0 if the letter is no
 * operator. */
static char read_symbol(const char **text, const char *end)
{
    const int letter = *text < end ? toupper((unsigned char)*(*text)++) : '?';
    if (letter == 'S' && *text < end && strchr("xyzXYZ+-", **text))
        return (char)tolower((unsigned char)*(*text)++);
    return (char)(strchr("IXYZNS", letter) ? letter : '\0');
}

static bool is_raising_or_lowering(const char *text)
{
    return toupper((unsigned char)*text) == 'S' && (text[1] == '+' || text[1] == '-');
}

bool spelling_single_ion(const char *text, SingleIonFactor *factor)
{
    const bool is_negative =
        *text == 'O' && isdigit((unsigned char)text[1]) && text_starts_with(text + 2, "_-");
    if (*text == 'D')
        *factor = (SingleIonFactor){{2, 0}, 1.0 / 3, text + 1};
    else if (*text == 'E')
        *factor = (SingleIonFactor){{2, 2}, 1, text + 1};
    else if (*text == 'O' && isdigit((unsigned char)text[1]) && text[2] == '_' &&
             isdigit((unsigned char)text[3 + is_negative]))
        *factor = (SingleIonFactor){{text[1] - '0', (is_negative ? -1 : 1) * (text[3 + is_negative] - '0')},
                                    1,
                                    text + 4 + is_negative};
    else
        return false;
    return !*factor->end || strchr("(@ +-*/)", *factor->end);
}

bool spelling_is_bare_single_ion(const char *text)
{
    SingleIonFactor factor;
    return spelling_single_ion(text, &factor) && !*factor.end;
}

/* Skips the operators and powers before the '@' of a sum over a class, such as the Sz^2 of Sz^2@site. */
static const char *skip_symbols(const char *text)
{
    SingleIonFactor single_ion;
    if (spelling_single_ion(text, &single_ion))
        return single_ion.end;
    for (;;) {
        if (is_raising_or_lowering(text))
            text += 2;
        else if (*text && strchr(LETTERS, *text))
            text++;
        else if (*text == '^' && isdigit((unsigned char)text[1]))
            text += 1 + strspn(text + 1, DIGITS);
        else
            return text;
    }
}

static const char *skip_prefix(const char *text, const char *prefix)
{
    return text_starts_with(text, prefix) ? text + strlen(prefix) : text;
}

static const char *skip_module(const char *text)
{
    return skip_prefix(skip_prefix(skip_prefix(skip_prefix(text, "cirq."), "qml."), "qp."), "stim.");
}

/* Finds the digits of a site written as 3, _3, _{3}, [3], (3), (q(3)) or (wires=[3]), or returns NULL.
 * `end` gets the end of the whole expression. */
static const char *site_digits(const char *text, int depth, const char **end)
{
    text += *text == '_';
    const char *bracket = *text && depth < 3 ? strchr("{[(", *text) : NULL;
    if (!bracket) {
        *end = text + strspn(text, DIGITS);
        return *end > text ? text : NULL;
    }
    const char *inner =
                   skip_prefix(skip_prefix(skip_prefix(skip_module(text + 1), "wires="), "LineQubit"), "q"),
               *digits = site_digits(inner, depth + 1, end);
    return digits && *(*end)++ == (*bracket == '(' ? ')' : *bracket + 2) ? digits : NULL;
}

bool spelling_site(const char *text, SiteFactor *factor)
{
    const char *name = skip_prefix(skip_module(text), "Pauli"),
               *end = name + (is_raising_or_lowering(name) ? 2 : strspn(name, LETTERS));
    factor->symbol = read_symbol(&name, end);
    factor->digits = site_digits(end, 0, &factor->end);
    return factor->symbol && factor->digits &&
           (factor->symbol == 'I' ? skip_prefix(name, "dentity") : name) == end;
}

bool spelling_is_class(const char *text)
{
    const char *sign = skip_symbols(text), *end;
    return sign > text && *text != '^' && *sign == '@' &&
           !(site_digits(sign + 1 + strspn(sign + 1, LETTERS), 0, &end) && end[-1] == ')');
}

bool spelling_class(const char *text, ClassFactor *factor, Error *error)
{
    const char *sign = skip_symbols(text), *rest = text;
    const size_t length = strspn(sign + 1, LETTERS DIGITS "_");
    *factor = (ClassFactor){.powers = {1, 1}, .end = sign + 1 + length};
    if (spelling_single_ion(text, &(SingleIonFactor){0})) {
        *factor = (ClassFactor){1, {'I', 'I'}, {1, 1}, text, .end = factor->end};
        rest = sign;
    }
    for (; rest < sign && factor->arity < 2; factor->arity++) {
        factor->symbols[factor->arity] = read_symbol(&rest, sign);
        char *end = NULL;
        const long power = *rest == '^' ? strtol(rest + 1, &end, 10) : 1;
        factor->powers[factor->arity] = (int)(power > MOST_POWER ? MOST_POWER + 1 : power);
        rest = end ? end : rest;
    }
    const char first = factor->symbols[0], last = factor->symbols[factor->arity == 2];
    if (rest < sign || !first || !last || (first == 'S') != (last == 'S') ||
        (first == 'S' && (factor->arity == 1 || factor->powers[0] != 1)) || !length ||
        length >= sizeof factor->name)
        return REFUSE(
            error,
            "a class term has one or two operators and a class, as in X@site, ZZ@nn, SS@nn or Sz^2@site");
    memcpy(factor->name, sign + 1, length);
    return true;
}

size_t spelling_dense_label(const char *text)
{
    const size_t length = strspn(text, "IXYZixyz_");
    const char *end;
    const bool has_site =
        length && (site_digits(text + length, 0, &end) || text_starts_with(text + length, "(q("));
    return has_site || isalpha((unsigned char)text[length]) ? 0 : length;
}

size_t spelling_identity(const char *text)
{
    const char *name = skip_module(text), *open = skip_prefix(skip_prefix(name, "Identity"), "I");
    if (open == name || *open != '(')
        return 0;
    const char *close =
        open[1] == '[' ? skip_prefix(open + 2 + strspn(open + 2, DIGITS ", "), "]") : open + 1;
    return *close == ')' ? (size_t)(close + 1 - text) : 0;
}

size_t spelling_wrapper(const char *text)
{
    const char *name = skip_module(text), *open = skip_prefix(skip_prefix(name, "PauliString("), "Pauli(");
    return open > name && (*open == '\'' || *open == '"') ? (size_t)(open + 1 - text) : 0;
}
