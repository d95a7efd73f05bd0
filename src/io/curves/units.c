/* Parses units; see units.h. Each kind of quantity (UnitKind) has a standard unit, such as K for an energy
 * and T for a magnetic field. */
#include "io/curves/units.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/text/number.h"

#define BOLTZMANN 1.380649e-23
#define PLANCK 6.62607015e-34
#define ELECTRON_VOLT 1.602176634e-19

/* The indices of Unit.powers. Those below BASE_UNIT_COUNT are the base units. */
enum {
    KELVIN,
    MOLE,
    CM, /* distinct from METRE, since cm3/mol is cgs and m3/mol is SI */
    METRE,
    TESLA,
    JOULE,
    HERTZ,
    AMPERE,
    EMU,
    BOHR_MAGNETON,
    GAS_UNIT, /* the gas constant R, which is also written as kB per formula unit */
    BASE_UNIT_COUNT,
    DIMENSIONLESS = BASE_UNIT_COUNT, /* for words such as "molecule", which do not change the unit */
    AVOGADRO /* Avogadro's number, the N in N muB and N kB; it does not change the unit */
};

enum { MOST_SEARCH_STEPS = 2000 };

typedef struct {
    int powers[AVOGADRO + 1]; /* the exponent of each base unit */
    double scale;             /* the number that multiplies the product of base units */
} Unit;

/* The symbols of units, in their proper letter case. */
static const struct Symbol {
    const char *name;
    int base; /* the base unit that this symbol is a multiple of */
    /* Whether an SI prefix may come first. ONLY_AS_WRITTEN allows no prefix and no other letter case. */
    enum { TAKES_PREFIX, TAKES_NO_PREFIX, ONLY_AS_WRITTEN } use;
    double scale; /* the symbol's size in its base unit */
} symbols[] = {{"K", KELVIN, TAKES_PREFIX, 1},
               {"kelvin", KELVIN, TAKES_PREFIX, 1},
               {"mol", MOLE, TAKES_PREFIX, 1},
               {"mole", MOLE, TAKES_PREFIX, 1},
               {"cm", CM, TAKES_NO_PREFIX, 1},
               {"m", METRE, TAKES_NO_PREFIX, 1},
               {"T", TESLA, TAKES_PREFIX, 1},
               {"tesla", TESLA, TAKES_PREFIX, 1},
               {"Oe", TESLA, TAKES_PREFIX, 1e-4},
               {"oersted", TESLA, TAKES_PREFIX, 1e-4},
               {"G", TESLA, TAKES_PREFIX, 1e-4},
               {"gauss", TESLA, TAKES_PREFIX, 1e-4},
               {"J", JOULE, TAKES_PREFIX, 1},
               {"erg", JOULE, TAKES_PREFIX, 1e-7},
               {"eV", JOULE, TAKES_PREFIX, ELECTRON_VOLT},
               {"Hz", HERTZ, TAKES_PREFIX, 1},
               {"mhz", HERTZ, ONLY_AS_WRITTEN, 1e6},
               {"A", AMPERE, TAKES_PREFIX, 1},
               {"emu", EMU, TAKES_PREFIX, 1},
               {"cc", EMU, TAKES_NO_PREFIX, 1},
               {"muB", BOHR_MAGNETON, TAKES_PREFIX, 1},
               {"uB", BOHR_MAGNETON, TAKES_NO_PREFIX, 1},
               {"BM", BOHR_MAGNETON, TAKES_PREFIX, 1},
               {"beta", BOHR_MAGNETON, TAKES_PREFIX, 1},
               {"R", GAS_UNIT, TAKES_PREFIX, 1},
               {"kB", GAS_UNIT, TAKES_PREFIX, 1},
               {"N", AVOGADRO, ONLY_AS_WRITTEN, 1},
               {"n", AVOGADRO, ONLY_AS_WRITTEN, 1},
               {"NA", AVOGADRO, TAKES_NO_PREFIX, 1},
               {"molecule", DIMENSIONLESS, TAKES_NO_PREFIX, 1},
               {"fu", DIMENSIONLESS, TAKES_NO_PREFIX, 1}};

#define ANY_BASE (~0U)

/* The SI prefixes, each with the number by which it multiplies a unit. */
static const struct Prefix {
    const char *name;
    double scale;
    /* Bit b is set if the prefix is also accepted in the wrong letter case before base unit b, as in KOe and
     * ghz. */
    unsigned bases_in_other_case;
} prefixes[] = {{"", 1, 0},
                {"p", 1e-12, 0},
                {"n", 1e-9, 0},
                {"u", 1e-6, ANY_BASE},
                {"mu", 1e-6, ANY_BASE},
                {"m", 1e-3, 0},
                {"k", 1e3, 1U << TESLA | 1U << HERTZ | 1U << JOULE},
                {"M", 1e6, 0},
                {"G", 1e9, 1U << HERTZ},
                {"T", 1e12, 1U << HERTZ},
                {"nano", 1e-9, ANY_BASE},
                {"micro", 1e-6, ANY_BASE},
                {"milli", 1e-3, ANY_BASE},
                {"kilo", 1e3, ANY_BASE}};

/* The products of base units that each kind of quantity accepts. The scale of each is its size in the kind's
 * standard unit. */
static const struct AcceptedUnit {
    UnitKind kind;
    Unit unit;
} accepted_units[] = {
    {UNIT_ENERGY, {{[KELVIN] = 1}, 1}},
    {UNIT_ENERGY, {{[CM] = -1}, PLANCK * 2.99792458e10 / BOLTZMANN}},
    {UNIT_ENERGY, {{[JOULE] = 1}, 1 / BOLTZMANN}},
    {UNIT_ENERGY, {{[HERTZ] = 1}, PLANCK / BOLTZMANN}},
    {UNIT_FIELD, {{[TESLA] = 1}, 1}},
    {UNIT_CHI, {{[CM] = 3, [MOLE] = -1}, 1}},
    {UNIT_CHI, {{[EMU] = 1, [MOLE] = -1}, 1}},
    {UNIT_CHI, {{[EMU] = 1, [MOLE] = -1, [TESLA] = -1}, 1e-4}},
    {UNIT_CHI, {{[METRE] = 3, [MOLE] = -1}, 1e6 / (4 * M_PI)}},
    {UNIT_CHI, {{[BOHR_MAGNETON] = 1, [TESLA] = -1}, 1e-4 * BOHR_MOLAR}},
    {UNIT_MU_EFF, {{[BOHR_MAGNETON] = 1}, 1}},
    {UNIT_MAGNETIZATION, {{[BOHR_MAGNETON] = 1}, 1}},
    {UNIT_MAGNETIZATION, {{[BOHR_MAGNETON] = 1, [MOLE] = -1}, 1}},
    {UNIT_MAGNETIZATION, {{[EMU] = 1, [TESLA] = 1, [MOLE] = -1}, 1e4 / BOHR_MOLAR}},
    {UNIT_MAGNETIZATION, {{[EMU] = 1, [MOLE] = -1}, 1 / BOHR_MOLAR}},
    {UNIT_MAGNETIZATION, {{[CM] = 3, [TESLA] = 1, [MOLE] = -1}, 1e4 / BOHR_MOLAR}},
    {UNIT_MAGNETIZATION, {{[JOULE] = 1, [TESLA] = -1, [MOLE] = -1}, 1e3 / BOHR_MOLAR}},
    {UNIT_MAGNETIZATION, {{[AMPERE] = 1, [METRE] = 2, [MOLE] = -1}, 1e3 / BOHR_MOLAR}},
    {UNIT_ENTROPY, {{[GAS_UNIT] = 1}, 1}},
    {UNIT_ENTROPY, {{[JOULE] = 1, [MOLE] = -1, [KELVIN] = -1}, 1 / GAS_CONSTANT}},
};

static const struct {
    const char *usual, *others;
} examples[UNIT_KINDS] = {{"K", ", cm-1, meV or GHz"},
                          {"1/K", " or 1/meV"},
                          {"T", ", mT, Oe or kOe"},
                          {"cm3/mol", ", emu/mol or m3/mol"},
                          {"cm3 K/mol", ", emu K/mol or m3 K/mol"},
                          {"muB", ""},
                          {"muB", " or emu/mol"},
                          {"J/mol/K", " or R"},
                          {"mol/cm3", ", mol/emu or mol/m3"},
                          {"J/mol/K^2", " or mJ/mol/K^2"},
                          {"J/mol/K^4", " or mJ/mol/K^4"},
                          {"J/mol/K^6", " or mJ/mol/K^6"}};

/* The kinds whose unit is that of another kind, inverted or divided by a power of the kelvin. */
static const struct DerivedKind {
    bool is_derived, is_inverse;
    UnitKind from;
    int kelvins_below;
} derived_kinds[UNIT_KINDS] = {
    [UNIT_BETA] = {true, true, UNIT_ENERGY, 0},        [UNIT_CHI_T] = {true, false, UNIT_CHI, 0},
    [UNIT_INVERSE_CHI] = {true, true, UNIT_CHI, 0},    [UNIT_C_OVER_T] = {true, false, UNIT_ENTROPY, 1},
    [UNIT_C_OVER_T3] = {true, false, UNIT_ENTROPY, 3}, [UNIT_C_OVER_T5] = {true, false, UNIT_ENTROPY, 5}};

const char *unit_usual(UnitKind kind)
{
    return examples[kind].usual;
}

AsciiText text_to_ascii(const char *text)
{
    static const char *const replacements[][2] = {{"\u03bc", "mu"},
                                                  {"\u00b5", "mu"},
                                                  {"\u039c", "mu"},
                                                  {"\u03c7", "chi"},
                                                  {"\u03a7", "chi"},
                                                  {"\u03b2", "beta"},
                                                  {"\u0392", "beta"},
                                                  {"\u03c3", "sigma"},
                                                  {"\u0394", "delta"},
                                                  {"\u03b4", "delta"},
                                                  {"\u00b1", "error"},
                                                  {"\u212a", "K"},
                                                  {"\u2080", "0"},
                                                  {"\u2098", "m"},
                                                  {"\u207b", "^-"},
                                                  {"\u00b9", "^1"},
                                                  {"\u00b2", "^2"},
                                                  {"\u00b3", "^3"},
                                                  {"\u2074", "^4"},
                                                  {"\u2075", "^5"},
                                                  {"\u2076", "^6"},
                                                  {"**", "^"},
                                                  {"\\mathrm", ""},
                                                  {"\\rm", ""},
                                                  {"\\text", ""},
                                                  {"\\", ""},
                                                  {"$", ""},
                                                  {"{", ""},
                                                  {"}", ""}};
    AsciiText ascii;
    char *to = ascii.text;
    while (*text && to + sizeof "sigma" < ascii.text + sizeof ascii.text) {
        size_t row = 0;
        while (row < COUNT_OF(replacements) && !text_starts_with(text, replacements[row][0]))
            row++;
        if (row == COUNT_OF(replacements)) {
            *to++ = *text++;
            continue;
        }
        const bool is_raised =
            to >= ascii.text + 2 && to[-2] == '^' && to[-1] == '-' && *replacements[row][1] == '^';
        to = stpcpy(to, replacements[row][1] + is_raised);
        text += strlen(replacements[row][0]);
    }
    *to = '\0';
    return ascii;
}

/* Reads an exponent written as 3, ^3, -1 or ^(-1). Returns 1 if there is none. */
static int read_power(const char **at)
{
    const char *digits = *at + (**at == '^');
    digits += **at == '^' && *digits == '(';
    const int sign = *digits == '-' ? -1 : 1;
    digits += *digits == '-';
    if (!isdigit((unsigned char)*digits))
        return 1;
    const bool has_two = isdigit((unsigned char)digits[1]);
    *at = digits + 1 + has_two;
    return sign * (has_two ? 10 * (*digits - '0') + digits[1] - '0' : *digits - '0');
}

/* Reads a leading factor such as 10^-3, 10-3, 1e-3 or the 1 of 1/K. Returns false unless it is a power of
 * ten. */
static bool read_power_of_ten(const char **at, double *scale)
{
    if (text_starts_with(*at, "10^") || text_starts_with(*at, "10-")) {
        *at += 2;
        *scale = pow(10, read_power(at));
    } else if (isdigit((unsigned char)**at)) {
        TRY(*at = number_scan(*at, scale));
    }
    return fabs(remainder(log10(*scale), 1)) < 1e-9;
}

/* A parse: one way to split a text into prefixes and symbols, which may be written without blanks. Tmol is
 * read as T mol, because mol takes no prefix above kilo. */
typedef struct {
    Unit unit;
    double kelvin_scale;  /* the factor in unit.scale that comes from a prefix of K, as in mK */
    int power_sign;       /* -1 after a slash: all that follows is in the denominator, as in J/mol K */
    int wrong_case_count; /* the number of symbols and prefixes in the wrong letter case */
    bool has_prefix, has_avogadro;
    bool relies_on_case; /* m and M may be mixed up: the parse has mHz, or M before a unit other than Hz */
} UnitParse;

/* The search through all parses of one text. The readings with the fewest symbols in the wrong letter case
 * win. */
typedef struct {
    UnitKind kind;
    int step_count; /* the search gives up after MOST_SEARCH_STEPS */
    /* the lowest wrong_case_count among parses of the wanted kind, and among all parses with a prefix */
    int fewest_wrong_case, fewest_with_prefix;
    double scale; /* the size of the best parse in the standard unit of `kind` */
    bool is_ambiguous;
} UnitSearch;

/* Returns whether the parse is a unit of this kind, and gives its scale. In a unit of chi T, the kelvin is
 * a factor even if it is written after the slash, as in emu/mol K. */
static bool convert_to_standard(const UnitParse *parse, UnitKind kind, double *scale)
{
    Unit unit = parse->unit;
    const struct DerivedKind *derived = &derived_kinds[kind];
    const bool is_inverse = derived->is_inverse;
    unit.powers[KELVIN] += derived->kelvins_below;
    for (int base = 0; is_inverse && base < BASE_UNIT_COUNT; base++)
        unit.powers[base] = -unit.powers[base];
    if (kind == UNIT_CHI_T) {
        TRY(abs(unit.powers[KELVIN]) == 1);
        unit.scale *= pow(parse->kelvin_scale, unit.powers[KELVIN] - 1);
        unit.powers[KELVIN] = 0;
    }
    const UnitKind wanted = derived->is_derived ? derived->from : kind;
    for (const struct AcceptedUnit *form = accepted_units; form < accepted_units + COUNT_OF(accepted_units);
         form++)
        if (form->kind == wanted &&
            memcmp(form->unit.powers, unit.powers, BASE_UNIT_COUNT * sizeof *unit.powers) == 0) {
            *scale = is_inverse ? unit.scale / form->unit.scale : unit.scale * form->unit.scale;
            return *scale > 1e-100 && *scale < 1e100;
        }
    return false;
}

/* Takes a complete parse as the search's result if it is of the wanted kind and no earlier one has fewer
 * symbols in the wrong letter case. Notes if equally good parses disagree. */
static void rate_parse(UnitSearch *search, const UnitParse *parse)
{
    double scale;
    if (parse->has_avogadro && !parse->unit.powers[BOHR_MAGNETON] && !parse->unit.powers[GAS_UNIT])
        return;
    if (parse->has_prefix && parse->wrong_case_count < search->fewest_with_prefix)
        search->fewest_with_prefix = parse->wrong_case_count;
    if (parse->wrong_case_count > search->fewest_wrong_case ||
        !convert_to_standard(parse, search->kind, &scale))
        return;
    const bool has_other_meaning = parse->wrong_case_count == search->fewest_wrong_case &&
                                   (search->is_ambiguous || fabs(scale / search->scale - 1) > 1e-9);
    search->is_ambiguous = has_other_meaning || (parse->relies_on_case && parse->wrong_case_count);
    search->fewest_wrong_case = parse->wrong_case_count;
    search->scale = scale;
}

/* Returns the end of `name` if the text begins with it, or NULL. Full stops and underscores within the name
 * are skipped, as in mu_B. */
static const char *match_symbol(const char *at, const char *name, bool *has_wrong_case)
{
    *has_wrong_case = false;
    for (const char *letter = name; *letter; letter++, at++) {
        at += letter > name ? strspn(at, "_.") : 0;
        if (tolower((unsigned char)*at) != tolower((unsigned char)*letter))
            return NULL;
        *has_wrong_case |= *at != *letter;
    }
    return at;
}

static void parse_rest(UnitSearch *search, const char *at, UnitParse parse, bool follows_avogadro);

/* Tries each unit symbol that matches the text at `at` and may follow `prefix`, and continues the parse after
 * it. */
static void parse_symbol(UnitSearch *search, const char *at, const struct Prefix *prefix,
                         bool prefix_has_wrong_case, UnitParse parse, bool follows_avogadro)
{
    for (const struct Symbol *symbol = symbols; symbol < symbols + COUNT_OF(symbols); symbol++) {
        bool has_wrong_case;
        const char *end = match_symbol(at, symbol->name, &has_wrong_case);
        if (!end || (*prefix->name && symbol->use != TAKES_PREFIX) ||
            (has_wrong_case && symbol->use == ONLY_AS_WRITTEN) ||
            (prefix_has_wrong_case && !(prefix->bases_in_other_case >> symbol->base & 1)) ||
            (symbol->base == MOLE && prefix->scale > 1e3) ||
            (follows_avogadro &&
             (*prefix->name || (symbol->base != BOHR_MAGNETON && symbol->base != GAS_UNIT))))
            continue;
        UnitParse longer = parse;
        end += strspn(end, "_.");
        const int power = parse.power_sign * read_power(&end);
        longer.unit.powers[symbol->base] += power;
        longer.unit.scale *= pow(prefix->scale * symbol->scale, power);
        longer.kelvin_scale *= symbol->base == KELVIN ? pow(prefix->scale, power) : 1;
        longer.wrong_case_count += has_wrong_case + prefix_has_wrong_case;
        longer.has_prefix |= *prefix->name && symbol->base != MOLE; /* J/kmol can only be J/K/mol */
        longer.has_avogadro |= symbol->base == AVOGADRO;
        longer.relies_on_case |= text_equal(prefix->name, symbol->base == HERTZ ? "m" : "M");
        parse_rest(search, end, longer, symbol->base == AVOGADRO && isalpha((unsigned char)*end));
    }
}

/* Continues a parse with the text at `at`, by trying each prefix. At the end of the text, rates the parse. */
static void parse_rest(UnitSearch *search, const char *at, UnitParse parse, bool follows_avogadro)
{
    for (; *at && strchr("/ *()-_.", *at); at++)
        parse.power_sign = *at == '/' ? -1 : parse.power_sign;
    if (!*at)
        rate_parse(search, &parse);
    if (!*at || search->step_count++ > MOST_SEARCH_STEPS)
        return;
    for (const struct Prefix *prefix = prefixes; prefix < prefixes + COUNT_OF(prefixes); prefix++) {
        const size_t length = strlen(prefix->name);
        if (strncasecmp(at, prefix->name, length) == 0)
            parse_symbol(search, at + length, prefix, strncmp(at, prefix->name, length) != 0, parse,
                         follows_avogadro);
    }
}

/* Returns whether the text is a unit of this kind. If the text can be read as a prefixed unit, even of
 * another kind, then parses with more symbols in the wrong case are rejected. So kOe is never read as K
 * Oe. */
static bool search_parses(const char *text, UnitKind kind, UnitSearch *search)
{
    const AsciiText ascii = text_to_ascii(text);
    const char *at = ascii.text;
    UnitParse parse = {.unit.scale = 1, .kelvin_scale = 1, .power_sign = 1};
    *search = (UnitSearch){.kind = kind, .fewest_wrong_case = INT_MAX, .fewest_with_prefix = INT_MAX - 1};
    TRY(read_power_of_ten(&at, &parse.unit.scale));
    parse_rest(search, at, parse, false);
    return search->fewest_wrong_case <= search->fewest_with_prefix && search->step_count <= MOST_SEARCH_STEPS;
}

bool unit_read(const char *text, UnitKind kind, double *scale, Error *error)
{
    UnitSearch search;
    if (!search_parses(text, kind, &search))
        return REFUSE(error, "the unit '%.40s' is not one such as %s%s%s", text, examples[kind].usual,
                      examples[kind].others,
                      kind >= UNIT_CHI && kind != UNIT_MU_EFF
                          ? ". It must be for a mole, not a sample or a gram; --per says of how many sites"
                          : "");
    *scale = search.scale;
    return !search.is_ambiguous ||
           REFUSE(
               error,
               "the unit '%.40s' has two readings. Write its symbols apart and in their proper letter case: "
               "m is milli and M is mega, n is nano and N is Avogadro's number",
               text);
}

bool unit_is_of_kind(const char *text, UnitKind kind)
{
    return search_parses(text, kind, &(UnitSearch){0});
}

bool unit_is_known(const char *text)
{
    for (UnitKind kind = 0; kind < UNIT_KINDS; kind++)
        if (unit_is_of_kind(text, kind))
            return true;
    return false;
}

bool unit_suggests_field(const char *text)
{
    const bool is_mass = text_among(text, "g|kg|mg|ug|mug|ng|pg") && !strchr(text, 'G');
    return !is_mass &&
           (unit_is_of_kind(text, UNIT_FIELD) || text_among(text, "teslas|oersteds|A/m|kA/m|MA/m"));
}

bool units_agree(const char *one, const char *other)
{
    UnitSearch first, second;
    for (UnitKind kind = 0; kind < UNIT_KINDS; kind++)
        if (search_parses(one, kind, &first) && search_parses(other, kind, &second))
            return !first.is_ambiguous && !second.is_ambiguous && fabs(first.scale / second.scale - 1) < 1e-9;
    return text_among(one, other);
}
