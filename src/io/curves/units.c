#include "io/curves/units.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "io/text/number.h"

#define BOLTZMANN 1.380649e-23
#define PLANCK 6.62607015e-34
#define ELECTRON_VOLT 1.602176634e-19
#define GAS_CONSTANT (BOLTZMANN * 6.02214076e23)

/* cm and m are kept apart, since cm3/mol is cgs and m3/mol is SI. */
enum { KELVIN, MOLE, CM, METRE, TESLA, JOULE, HERTZ, AMPERE, EMU, BOHR, GAS, BASES, NOTHING = BASES };

typedef struct {
    int powers[BASES + 1];
    double scale;
} Unit;

/* A longer name comes before one that it begins with. */
static const struct Symbol {
    const char *name;
    int base;
    double scale;
} symbols[] = {{"molecule", NOTHING, 1},
               {"mole", MOLE, 1},
               {"cc", EMU, 1},
               {"mol", MOLE, 1},
               {"cm", CM, 1},
               {"emu", EMU, 1},
               {"erg", JOULE, 1e-7},
               {"kelvin", KELVIN, 1},
               {"mk", KELVIN, 1e-3},
               {"tesla", TESLA, 1},
               {"mt", TESLA, 1e-3},
               {"koe", TESLA, 0.1},
               {"kg", TESLA, 0.1},
               {"oersted", TESLA, 1e-4},
               {"oe", TESLA, 1e-4},
               {"gauss", TESLA, 1e-4},
               {"mj", JOULE, 1e-3},
               {"mev", JOULE, 1e-3 * ELECTRON_VOLT},
               {"muev", JOULE, 1e-6 * ELECTRON_VOLT},
               {"uev", JOULE, 1e-6 * ELECTRON_VOLT},
               {"ev", JOULE, ELECTRON_VOLT},
               {"mhz", HERTZ, 1e6},
               {"ghz", HERTZ, 1e9},
               {"thz", HERTZ, 1e12},
               {"mub", BOHR, 1},
               {"ub", BOHR, 1},
               {"bm", BOHR, 1},
               {"beta", BOHR, 1},
               {"kb", GAS, 1},
               {"fu", NOTHING, 1},
               {"na", NOTHING, 1},
               {"n", NOTHING, 1},
               {"k", KELVIN, 1},
               {"t", TESLA, 1},
               {"g", TESLA, 1e-4},
               {"j", JOULE, 1},
               {"a", AMPERE, 1},
               {"m", METRE, 1},
               {"r", GAS, 1}};

static const struct UnitForm {
    Measure measure;
    Unit unit;
} forms[] = {
    {MEASURE_ENERGY, {{[KELVIN] = 1}, 1}},
    {MEASURE_ENERGY, {{[CM] = -1}, PLANCK * 2.99792458e10 / BOLTZMANN}},
    {MEASURE_ENERGY, {{[JOULE] = 1}, 1 / BOLTZMANN}},
    {MEASURE_ENERGY, {{[HERTZ] = 1}, PLANCK / BOLTZMANN}},
    {MEASURE_FIELD, {{[TESLA] = 1}, 1}},
    {MEASURE_CHI, {{[CM] = 3, [MOLE] = -1}, 1}},
    {MEASURE_CHI, {{[EMU] = 1, [MOLE] = -1}, 1}},
    {MEASURE_CHI, {{[EMU] = 1, [MOLE] = -1, [TESLA] = -1}, 1e-4}},
    {MEASURE_CHI, {{[METRE] = 3, [MOLE] = -1}, 1e6 / (4 * M_PI)}},
    {MEASURE_CHI, {{[BOHR] = 1, [TESLA] = -1}, 1e-4 * BOHR_MOLAR}},
    {MEASURE_MU_EFF, {{[BOHR] = 1}, 1}},
    {MEASURE_MAGNETIZATION, {{[BOHR] = 1}, 1}},
    {MEASURE_MAGNETIZATION, {{[BOHR] = 1, [MOLE] = -1}, 1}},
    {MEASURE_MAGNETIZATION, {{[EMU] = 1, [TESLA] = 1, [MOLE] = -1}, 1e4 / BOHR_MOLAR}},
    {MEASURE_MAGNETIZATION, {{[EMU] = 1, [MOLE] = -1}, 1 / BOHR_MOLAR}},
    {MEASURE_MAGNETIZATION, {{[CM] = 3, [TESLA] = 1, [MOLE] = -1}, 1e4 / BOHR_MOLAR}},
    {MEASURE_MAGNETIZATION, {{[JOULE] = 1, [TESLA] = -1, [MOLE] = -1}, 1e3 / BOHR_MOLAR}},
    {MEASURE_MAGNETIZATION, {{[AMPERE] = 1, [METRE] = 2, [MOLE] = -1}, 1e3 / BOHR_MOLAR}},
    {MEASURE_ENTROPY, {{[GAS] = 1}, 1}},
    {MEASURE_ENTROPY, {{[JOULE] = 1, [MOLE] = -1, [KELVIN] = -1}, 1 / GAS_CONSTANT}},
};

static const struct {
    const char *usual, *others;
} examples[MEASURES] = {{"K", ", cm-1, meV or GHz"},
                        {"1/K", " or 1/meV"},
                        {"T", ", mT, Oe or kOe"},
                        {"cm3/mol", ", emu/mol or m3/mol"},
                        {"cm3 K/mol", ", emu K/mol or m3 K/mol"},
                        {"muB", ""},
                        {"muB", " or emu/mol"},
                        {"J/mol/K", " or R"}};

const char *unit_usual(Measure measure)
{
    return examples[measure].usual;
}

Spelling unit_spell(const char *text)
{
    static const char *const twins[][2] = {{"\u03bc", "mu"},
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
    Spelling spelling;
    char *to = spelling.text;
    while (*text && to + sizeof "sigma" < spelling.text + sizeof spelling.text) {
        size_t twin = 0;
        while (twin < COUNT_OF(twins) && !text_starts_with(text, twins[twin][0]))
            twin++;
        if (twin == COUNT_OF(twins)) {
            *to++ = *text++;
            continue;
        }
        const bool is_raised =
            to >= spelling.text + 2 && to[-2] == '^' && to[-1] == '-' && *twins[twin][1] == '^';
        to = stpcpy(to, twins[twin][1] + is_raised);
        text += strlen(twins[twin][0]);
    }
    *to = '\0';
    return spelling;
}

/* 3, ^3, -1 or ^(-1); 1 if there is none. */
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

/* 10^-3, 10-3, 1e-3 or the 1 of 1/K. */
static bool read_prefix(const char **at, double *scale)
{
    if (text_starts_with(*at, "10^") || text_starts_with(*at, "10-")) {
        *at += 2;
        *scale = pow(10, read_power(at));
    } else if (isdigit((unsigned char)**at)) {
        TRY(*at = number_scan(*at, scale));
    }
    return fabs(remainder(log10(*scale), 1)) < 1e-9;
}

/* All that follows a slash is below it, as in J/mol K. */
static bool parse(const char *text, Unit *unit)
{
    Spelling spelling = unit_spell(text);
    const char *at = spelling.text;
    *unit = (Unit){.scale = 1};
    TRY(read_prefix(&at, &unit->scale));
    char *to = spelling.text;
    for (; *at; at++)
        if (!strchr("_.", *at))
            *to++ = *at;
    *to = '\0';
    int side = 1;
    for (at = spelling.text; *at;) {
        if (strchr("/ *()-", *at)) {
            side = *at++ == '/' ? -1 : side;
            continue;
        }
        const struct Symbol *symbol = symbols;
        while (symbol < symbols + COUNT_OF(symbols) &&
               strncasecmp(at, symbol->name, strlen(symbol->name)) != 0)
            symbol++;
        TRY(symbol < symbols + COUNT_OF(symbols));
        at += strlen(symbol->name);
        const int power = side * read_power(&at);
        unit->powers[symbol->base] += power;
        unit->scale *= pow(symbol->scale, power);
    }
    return true;
}

/* The kelvin of chi T can only be a factor, on whichever side of a slash it is written. */
static bool convert(Unit unit, Measure measure, double *scale)
{
    const bool is_inverse = measure == MEASURE_BETA;
    for (int base = 0; is_inverse && base < BASES; base++)
        unit.powers[base] = -unit.powers[base];
    if (measure == MEASURE_CHI_T) {
        TRY(abs(unit.powers[KELVIN]) == 1);
        unit.powers[KELVIN] = 0;
    }
    const Measure wanted = is_inverse ? MEASURE_ENERGY : measure == MEASURE_CHI_T ? MEASURE_CHI : measure;
    for (const struct UnitForm *form = forms; form < forms + COUNT_OF(forms); form++)
        if (form->measure == wanted &&
            memcmp(form->unit.powers, unit.powers, BASES * sizeof *unit.powers) == 0) {
            *scale = is_inverse ? unit.scale / form->unit.scale : unit.scale * form->unit.scale;
            return *scale > 1e-100 && *scale < 1e100;
        }
    return false;
}

bool unit_read(const char *text, Measure measure, double *scale, Error *error)
{
    Unit unit;
    return (parse(text, &unit) && convert(unit, measure, scale)) ||
           REFUSE(error, "the unit '%.40s' is not one such as %s%s%s", text, examples[measure].usual,
                  examples[measure].others,
                  measure >= MEASURE_CHI && measure != MEASURE_MU_EFF
                      ? ". It must be for a mole, not a sample or a gram; --per says of how many sites"
                      : "");
}

bool unit_is_known(const char *text)
{
    Unit unit;
    double scale;
    for (Measure measure = 0; measure < MEASURES && parse(text, &unit); measure++)
        if (convert(unit, measure, &scale))
            return true;
    return false;
}
