/* Finds magnetic fields and temperatures in a line of text; see comment_values.h for the kinds of value. A
 * clause is a part of the line between two of the characters CLAUSE_ENDS. */
#include "io/curves/comment_values.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "io/text/names.h"
#include "io/text/number.h"

#define CELL_ENDS ",;\t\""
#define CLAUSE_ENDS CELL_ENDS "()[]"

enum { LONGEST_NAME = 48, LONGEST_COMMENT = 10000 };

static bool is_letter(char character)
{
    return isalpha((unsigned char)character) || character & 0x80;
}

static bool is_digit(char character)
{
    return isdigit((unsigned char)character);
}

/* A trimmed ASCII copy of the text from `first` up to `end`. */
static AsciiText ascii_between(const char *first, const char *end)
{
    AsciiText copy;
    snprintf(copy.text, sizeof copy.text, "%.*s", (int)(end - first), first);
    return text_to_ascii(text_trim(copy.text));
}

/* Copies a signed number into `digits` and returns its end, or returns NULL if there is none. */
static const char *read_digits(const char *at, ShortText *digits)
{
    const char *end = number_scan(at + (*at == '-' || *at == '+'), &(double){0});
    if (!end || (size_t)(end - at) >= sizeof digits->text)
        return NULL;
    snprintf(digits->text, sizeof digits->text, "%.*s", (int)(end - at), at);
    return end;
}

static bool is_zero(const ShortText *digits)
{
    return *digits->text && !digits->text[strspn(digits->text, "+-0.,")];
}

/* Reads the name of a magnetic field or a temperature, perhaps with a unit, as in "field (Oe)". Returns its
 * end, or NULL. */
static const char *read_name(const char *at, CurveHeading *heading)
{
    const char *end = at;
    int depth = 0;
    for (; *end && end - at < LONGEST_NAME && !strchr(":=" CELL_ENDS, *end); end++) {
        if (!depth && *end == ' ' && read_digits(end + 1, &(ShortText){""}))
            break;
        depth += (strchr("([", *end) != NULL) - (strchr(")]", *end) != NULL);
    }
    if (depth || end - at == LONGEST_NAME)
        return NULL;
    const AsciiText name = ascii_between(at, end);
    *heading = heading_read(name.text);
    if (name_is(name.text,
                "externalfield|appliedmagneticfield|measuringfield|measurementfield|hext|bext|happ|"
                "bapp|b0|h0|bfield|hfield|bdc"))
        heading->role = ROLE_FIELD;
    return heading->role == ROLE_FIELD || heading->role == ROLE_TEMPERATURE ? end : NULL;
}

/* Reads the unit after the number of a clause such as "T = 2 K", and returns its end. Another clause may
 * follow without a comma, as in "T = 2 K H = 1 T". */
static const char *read_unit(const char *at, UnitKind kind, ShortText *unit)
{
    at += strspn(at, " ");
    const bool has_brackets = *at == '(' || *at == '[';
    const char *first = at + has_brackets, *end = first + strcspn(first, CLAUSE_ENDS),
               *blank = memchr(first, ' ', (size_t)(end - first));
    if (blank && memchr(blank, '=', (size_t)(end - blank)) &&
        read_name(blank + strspn(blank, " "), &(CurveHeading){0}))
        end = blank;
    *unit = heading_bare_unit(ascii_between(first, end).text);
    if (!has_brackets || unit_is_of_kind(unit->text, kind))
        return end;
    *unit->text = '\0';
    return at;
}

static void add_value(CommentValues *found, CommentValue candidate)
{
    if (found->count < MOST_COMMENT_VALUES)
        found->items[found->count++] = candidate;
    else /* a line with so many values cannot describe a single block of rows */
        found->items[MOST_COMMENT_VALUES - 1] =
            (CommentValue){.kind = COMMENT_IN_PROSE, .heading.role = ROLE_FIELD};
    found->has_prose |= candidate.kind > COMMENT_BARE;
}

/* Whether a name is a symbol, such as H or mu0H, rather than a word: it has fewer than four letters. */
static bool is_short_symbol(const char *name)
{
    size_t letters = 0;
    for (; !strchr(":=([/0123456789" CELL_ENDS, *name); name++)
        letters += isalpha((unsigned char)*name) != 0;
    return letters < strlen("temp");
}

/* Adds a value that is a symbol and a number without a unit, such as "T = 4". A temperature gets the kind
 * COMMENT_SYMBOL, and so does b, which may be a crystal's lattice parameter. Other symbols of the magnetic
 * field get COMMENT_UNRELATED. The symbol t is skipped, since it may be a time. */
static void add_value_without_unit(CommentValues *found, CommentValue candidate, const char *name)
{
    candidate.kind =
        candidate.heading.role == ROLE_FIELD && *name != 'b' ? COMMENT_UNRELATED : COMMENT_SYMBOL;
    candidate.lacks_unit = true;
    if (*candidate.digits.text && *name != 't')
        add_value(found, candidate);
}

/* Handles the name of a magnetic field or a temperature that is followed by ':' or '=' but not by a clear
 * value, as in "field: off". `is_first` says that the name begins the line. */
static void add_unclear(CommentValues *found, CommentValue candidate, const char *name, bool is_first)
{
    const bool is_word = !candidate.heading.is_beta && !is_short_symbol(name),
               has_own_unit =
                   isupper((unsigned char)*name) && !strpbrk(candidate.heading.unit.text, " *.0123456789");
    if (!is_first && !is_word) {
        add_value_without_unit(found, candidate, name);
        return;
    }
    candidate.kind = *candidate.digits.text && (is_word || has_own_unit) ? COMMENT_IN_PROSE
                     : is_word || candidate.heading.is_beta              ? COMMENT_UNREADABLE
                                                                         : COMMENT_UNRELATED;
    if (!is_zero(&candidate.digits))
        *candidate.digits.text = '\0';
    add_value(found, candidate);
}

/* Reads a clause that is a name, a number and a unit, such as "H = 3 T". Returns its end, or NULL. */
static const char *read_named_value(CommentValues *found, const char *name, bool is_first, bool has_units)
{
    CommentValue candidate = {.kind = COMMENT_NAMED};
    const char *after_name = read_name(name, &candidate.heading);
    if (!after_name)
        return NULL;
    const char *value = after_name + strspn(after_name, " :=" CELL_ENDS),
               *end = read_digits(value, &candidate.digits);
    const bool has_sign = strcspn(after_name, ":=") < (size_t)(value - after_name);
    const UnitKind kind = heading_unit_kind(&candidate.heading);
    ShortText own = {""}, *unit = &candidate.heading.unit;
    end = end ? read_unit(end, kind, &own) : NULL;
    const bool has_two_units = *own.text && *unit->text && !units_agree(own.text, unit->text),
               is_list = end && !*own.text && *end == ',' && is_digit(end[1]);
    *unit = *own.text ? own : *unit;
    const bool may_lack_unit =
        (has_sign || !is_short_symbol(name)) &&
        (is_first || (!has_units && *name != 'b' && !(*name == 'h' && found->has_prose)));
    if (end && !has_two_units && !is_list &&
        (*unit->text ? unit_is_of_kind(unit->text, kind) : may_lack_unit)) {
        add_value(found, candidate);
        return end;
    }
    if (has_sign)
        add_unclear(found, candidate, name, is_first);
    return NULL;
}

/* Reads a number with the unit of a magnetic field or a temperature, and returns its end, or NULL. The unit
 * must stand alone: not in a rate such as K/min, not before "=", and not in a formula such as 1T-TaS2. */
static const char *read_number_with_unit(const char *at, CommentValue *candidate)
{
    const char *first = read_digits(at, &candidate->digits);
    if (!first)
        return NULL;
    first += strspn(first, " _");
    const char *end = first;
    while (is_letter(*end))
        end++;
    end += end > first && end[-1] == 'A' && text_starts_with(end, "/m") && !is_letter(end[2]) ? 2 : 0;
    const AsciiText unit = ascii_between(first, end);
    if (end == first || is_digit(*end) || *end == '/' || *end == '^' ||
        (*end == '-' && (end[1] == '1' || isupper((unsigned char)end[1]))) || end[strspn(end, " ")] == '=')
        return NULL;
    const bool is_kelvin = unit_is_of_kind(unit.text, UNIT_ENERGY) &&
                           (strchr(unit.text, '\0')[-1] == 'K' || strcasestr(unit.text, "kelvin"));
    candidate->heading = (CurveHeading){.role = is_kelvin ? ROLE_TEMPERATURE : ROLE_FIELD,
                                        .unit = heading_bare_unit(unit.text)};
    return is_kelvin || unit_suggests_field(unit.text) ? end : NULL;
}

/* Reads a clause that is only a number with a unit, such as "3 T" or "at 2 K". Returns its end, or NULL. */
static const char *read_unnamed_value(CommentValues *found, const char *at)
{
    CommentValue candidate = {.kind = COMMENT_BARE};
    at += *at == '@' ? 1 : strncasecmp(at, "at ", 3) == 0 || strncasecmp(at, "in ", 3) == 0 ? 3 : 0;
    const char *end = read_number_with_unit(at + strspn(at, " "), &candidate);
    if (!end || !strchr(CLAUSE_ENDS, end[strspn(end, " ")]))
        return NULL;
    add_value(found, candidate);
    return end;
}

/* Whether `words` stand directly before `at` in the line. */
static bool follows(const char *line, const char *at, const char *words)
{
    const size_t length = strlen(words);
    return (size_t)(at - line) >= length && strncasecmp(at - length, words, length) == 0;
}

/* Whether a number begins at `at`. The digits in a name such as Cu2, or in a power such as mol-1, do not
 * count. */
static bool begins_number(const char *line, const char *at)
{
    TRY(is_digit(*at) || (*at == '.' && is_digit(at[1])));
    if (at == line)
        return true;
    const bool is_power = at > line + 1 && is_letter(at[-2]) &&
                          (at[-1] == '^' || (at[-1] == '-' && *at == '1' && at[1] == ' '));
    return !is_letter(at[-1]) && !is_digit(at[-1]) && !is_power;
}

/* Whether the words around the value from `at` to `end` make it a property of the sample or the
 * instrument, as in "Tc = 4 K" or "a 9 T magnet". */
static bool is_sample_property(const char *line, const char *at, const char *end)
{
    static const char phrases[] =
        "cooled in|cooled at|saturates at|saturates above|saturation at|saturation field|saturation field of|"
        "critical field|critical field of|coercive field|coercive field of|plateau at|transition at|"
        "orders at|orders below|Hc|H_c|Hc1|H_c1|Hc2|H_c2|Hsat|H_sat|Bc|B_c|Bc1|B_c1|Bc2|B_c2|Bsat|B_sat|"
        "Tc|T_c|TN|T_N|Fig.|figure";
    while (at > line && strchr(" =:~", at[-1]))
        at--;
    for (int length = 1; length < LONGEST_NAME && length <= at - line; length++) {
        const char *first = at - length;
        char before[LONGEST_NAME];
        snprintf(before, sizeof before, "%.*s", length, first);
        if ((first == line || !is_letter(first[-1])) && text_among(before, phrases))
            return true;
    }
    return strncasecmp(end, " magnet", strlen(" magnet")) == 0 && !is_letter(end[strlen(" magnet")]);
}

/* Reads "T = 4" within a sentence, where no unit follows. Returns its end, or NULL. */
static const char *read_symbol_in_prose(CommentValues *found, const char *name)
{
    CommentValue candidate = {0};
    const char *sign = read_name(name, &candidate.heading);
    if (!sign || !*sign || !strchr(":=", *sign))
        return NULL;
    const char *value = sign + 1 + strspn(sign + 1, " "), *end = read_digits(value, &candidate.digits);
    if (!end || read_number_with_unit(value, &(CommentValue){0}))
        return NULL;
    add_value_without_unit(found, candidate, name);
    return end;
}

/* Scans a clause of free text for values, and returns its end. */
static const char *read_prose(CommentValues *found, const char *line, const char *at)
{
    found->has_prose = true;
    for (const char *first = at; !strchr(CLAUSE_ENDS, *at);) {
        const char *after_symbol =
            at > first && at[-1] == ' ' && is_letter(*at) ? read_symbol_in_prose(found, at) : NULL;
        if (after_symbol) {
            at = after_symbol;
            continue;
        }
        CommentValue candidate = {.kind = COMMENT_IN_PROSE};
        const char *end = begins_number(line, at) ? read_number_with_unit(at, &candidate) : NULL;
        if (end && is_sample_property(line, at, end))
            candidate.kind = COMMENT_SAMPLE_PROPERTY;
        if (end && (follows(line, at, "^") || follows(line, at, "-")))
            *candidate.digits.text = '\0';
        if (end)
            add_value(found, candidate);
        end = end ? end : number_scan(at, &(double){0});
        at = end ? end : at + 1;
    }
    return at;
}

/* Handles the word "field" in a line where no value of the magnetic field was found. "zero field" gives the
 * value 0, but "zero-field cooled" and "zero-field splitting" do not. */
static void read_field_word(CommentValues *found, const char *line)
{
    for (size_t i = 0; i < found->count; i++)
        if (found->items[i].heading.role == ROLE_FIELD && found->items[i].kind != COMMENT_SYMBOL)
            return;
    const char *word = strcasestr(line, "field");
    if (!word)
        return;
    const bool is_off = follows(line, word, "zero ") || follows(line, word, "zero-") ||
                        follows(line, word, "no ") || follows(line, word, "without ") ||
                        strcasestr(word, " off");
    if (is_off && !strcasestr(word, "cool") && !strcasestr(word, "split"))
        add_value(found,
                  (CommentValue){.kind = COMMENT_IN_PROSE, .heading.role = ROLE_FIELD, .digits = {"0"}});
    else if (strpbrk(line, "123456789"))
        add_value(found, (CommentValue){.kind = COMMENT_SAMPLE_PROPERTY, .heading.role = ROLE_FIELD});
}

CommentValues comment_values_find(const char *line, bool has_units)
{
    CommentValues found = {0};
    bool is_first = true;
    if (strlen(line) > LONGEST_COMMENT) {
        add_value(&found, (CommentValue){.kind = COMMENT_UNRELATED, .heading.role = ROLE_FIELD});
        return found;
    }
    for (const char *at = line; *(at += strspn(at, " " CLAUSE_ENDS)); is_first = false) {
        const char *end = read_named_value(&found, at, is_first, has_units);
        end = end ? end : read_unnamed_value(&found, at);
        at = end ? end : read_prose(&found, line, at);
    }
    read_field_word(&found, line);
    for (CommentValue *candidate = found.items; candidate < found.items + found.count; candidate++)
        candidate->kind =
            candidate->kind == COMMENT_BARE && found.has_prose ? COMMENT_IN_PROSE : candidate->kind;
    return found;
}

bool comment_has_direction(const char *line)
{
    static const char *const signs[] = {"||",          " // ",     "\u2225",        "\u22a5",
                                        "along",       "parallel", "perpendicular", "direction",
                                        "orientation", "powder",   "axis "};
    const char *after_axis = strncasecmp(line, "axis", strlen("axis")) == 0 ? line + strlen("axis") : "";
    TRY(after_axis[strspn(after_axis, " ")] != ':' && after_axis[strspn(after_axis, " ")] != '=');
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (strcasestr(line, signs[i]))
            return true;
    return false;
}
