#include "io/curves/heading.h"

#include <stdio.h>

#include "base/vector.h"
#include "io/text/names.h"
#include "io/text/number.h"

/* The accepted column names for each CurveRole (temperature, magnetic field, error and so on). Only letters
 * and digits are compared. */
static const char *const role_names[ROLES] = {"",
                                              "temperature|temperatures|temp|t|sampletemp|sampletemperature",
                                              "field|magneticfield|appliedfield|dcfield|b|h|mu0h|u0h|hdc",
                                              ("error|errors|err|sigma|stderr|stderror|standarderror|std|"
                                               "stdev|stddev|sd|sem|uncertainty|errorbar|delta|d"),
                                              "term|operator|observable",
                                              "axis",
                                              "energy|energies|e|energytransfer|deltae|hbaromega|hw",
                                              "resolution|fwhm",
                                              "from|initial|fromlevel",
                                              "to|final|tolevel|level"};

/* The quantity that a name stands for, or QUANTITIES. A name with a slash, a prime or a power must match as
 * it is written, but for blanks and underscores. */
static Quantity quantity_named(const char *name)
{
    AsciiText compact = {""};
    for (size_t from = 0, to = 0; name[from] && to + 1 < sizeof compact.text; from++)
        if (!strchr(" _", name[from]))
            compact.text[to++] = name[from];
    for (Quantity quantity = 0; quantity < QUANTITIES; quantity++)
        if (text_among(compact.text, quantity_table[quantity].headings) ||
            (!strpbrk(name, "/'\"^") && name_is(name, quantity_table[quantity].headings)))
            return quantity;
    return QUANTITIES;
}

/* Recognises the name of a quantity or of a role. */
static bool read_plain_name(const char *name, CurveHeading *heading)
{
    heading->is_beta = name_is(name, "beta|inversetemperature");
    heading->quantity = quantity_named(name);
    heading->is_negated = *name == '-';
    TRY(heading->quantity < QUANTITIES || !strpbrk(name, "/'\"^"));
    heading->role = heading->quantity < QUANTITIES ? ROLE_QUANTITY
                    : heading->is_beta             ? ROLE_TEMPERATURE
                                                   : ROLE_NONE;
    for (CurveRole role = ROLE_TEMPERATURE; role < ROLES; role++)
        heading->role = name_is(name, role_names[role]) && !name_is(name, "d") ? role : heading->role;
    return heading->role != ROLE_NONE;
}

/* Sets the heading from a column's name, which may be a plain one or a compound such as chi_exp, chi_err,
 * "error of chi" and dM. */
static bool read_name(const char *name, CurveHeading *heading)
{
    if (read_plain_name(name, heading))
        return true;
    for (size_t length = 1; length < strlen(name) && !strpbrk(name, "/(["); length++) {
        AsciiText first;
        snprintf(first.text, sizeof first.text, "%.*s", (int)length, name);
        const char *second = name + length;
        if (name_is(second, "exp|expt|obs|meas|measured|data") && read_plain_name(first.text, heading))
            return true;
        const bool begins = name_is(first.text, role_names[ROLE_ERROR]);
        second += begins && text_starts_with(second, " of ") ? strlen(" of ") : 0;
        if ((begins || name_is(second, role_names[ROLE_ERROR])) &&
            read_plain_name(begins ? second : first.text, heading) && heading->role == ROLE_QUANTITY) {
            /* In calorimetry these are not errors: delta C is the magnetic heat capacity, and delta S the
             * change of entropy with the magnetic field. */
            heading->is_difference = begins && name_is(first.text, "d|delta");
            const bool is_thermal =
                heading->is_difference && quantity_table[heading->quantity].unit == UNIT_ENTROPY;
            heading->role = !is_thermal                                            ? ROLE_ERROR
                            : heading->quantity == QUANTITY_ENTROPY || length == 1 ? ROLE_NONE
                                                                                   : ROLE_QUANTITY;
            return heading->role != ROLE_NONE;
        }
    }
    heading->role = ROLE_NONE;
    return false;
}

/* Returns the opening bracket that matches the one at the end of the text, or NULL. */
static char *last_brackets(char *text)
{
    char *at = strchr(text, '\0');
    if (at == text || !strchr(")]", at[-1]))
        return NULL;
    for (int depth = 0; at-- > text;) {
        depth += (strchr(")]", *at) != NULL) - (strchr("([", *at) != NULL);
        if (depth == 0)
            return at;
    }
    return NULL;
}

ShortText heading_bare_unit(const char *text)
{
    AsciiText copy;
    snprintf(copy.text, sizeof copy.text, "%s", text);
    char *bare = text_trim(copy.text);
    if (last_brackets(bare) == bare) {
        strchr(bare, '\0')[-1] = '\0';
        bare = text_trim(bare + 1);
    }
    return text_before(bare + (text_starts_with(bare, "in ") ? strlen("in ") : 0), "");
}

/* Reads the first `length` characters as a name, skips `gap` more, and takes the rest as the unit. */
static bool read_name_and_unit(const char *text, size_t length, size_t gap, CurveHeading *heading)
{
    AsciiText name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)length, text);
    char *bare = text_trim(name.text), *end = strchr(bare, '\0');
    while (end > bare && strchr("/ ,", end[-1]))
        *--end = '\0';
    heading->unit = heading_bare_unit(text + length + gap);
    return read_name(bare, heading);
}

CurveHeading heading_read(const char *cell)
{
    AsciiText ascii = text_to_ascii(cell);
    char *text = text_trim(ascii.text);
    const char *brackets = last_brackets(text);
    CurveHeading heading = {0};
    if (brackets ? read_name_and_unit(text, (size_t)(brackets - text), 0, &heading)
                 : read_name(text, &heading))
        return heading;
    for (size_t length = strlen(text); length-- > 1;)
        if (strchr("/ _,", text[length]) && read_name_and_unit(text, length, 1, &heading) &&
            unit_is_known(heading.unit.text))
            return heading;
    return (CurveHeading){.role = ROLE_NONE, .unit = heading_bare_unit(brackets ? brackets : "")};
}

Quantity header_quantity(const Fields *cells)
{
    Quantity quantity = QUANTITIES;
    bool has_role[ROLES + 1] = {0};
    for (size_t i = 0; i < cells->count; i++) {
        const CurveHeading heading = heading_read(cells->cells[i]);
        has_role[heading.role] = true;
        if (heading.role == ROLE_QUANTITY && heading.quantity < quantity)
            quantity = heading.quantity;
    }
    return quantity >= QUANTITY_LEVELS && has_role[ROLE_ENERGY] && has_role[ROLE_TO] ? QUANTITY_LEVELS
           : quantity == QUANTITY_LEVELS                                             ? QUANTITIES
                                                                                     : quantity;
}

CurveHeading heading_read_beside(const char *cell, Quantity quantity)
{
    CurveHeading heading = heading_read(cell);
    if (heading.role == ROLE_ENERGY && quantity == QUANTITY_LEVELS)
        return (CurveHeading){ROLE_QUANTITY, .quantity = QUANTITY_TRANSITION, .unit = heading.unit};
    const bool is_foreign = heading.role == ROLE_QUANTITY
                                ? heading.quantity > QUANTITY_VALUE &&
                                      (quantity <= QUANTITY_VALUE || heading.quantity == QUANTITY_LEVELS)
                            : heading.role == ROLE_ENERGY || heading.role == ROLE_RESOLUTION
                                ? quantity != QUANTITY_INTENSITY
                                : (heading.role == ROLE_FROM || heading.role == ROLE_TO) &&
                                      quantity != QUANTITY_TRANSITION && quantity != QUANTITY_LEVELS;
    heading.role = is_foreign ? ROLE_NONE : heading.role;
    return heading;
}

const char *heading_name(const CurveHeading *heading)
{
    static const char *const names[ROLES] = {"",     "temperature", "field",      "error", "term",
                                             "axis", "energy",      "resolution", "from",  "to"};
    return heading->role == ROLE_QUANTITY ? quantity_name(heading->quantity)
           : heading->is_beta             ? "beta"
                                          : names[heading->role];
}

const char *heading_title(const CurveHeading *heading, Pool *pool)
{
    return heading->role == ROLE_NONE ? ""
           : *heading->unit.text ? pool_format(pool, "%s [%s]", heading_name(heading), heading->unit.text)
                                 : heading_name(heading);
}

UnitKind heading_unit_kind(const CurveHeading *heading)
{
    return heading->role == ROLE_FIELD                                        ? UNIT_FIELD
           : heading->role == ROLE_ENERGY || heading->role == ROLE_RESOLUTION ? UNIT_ENERGY
           : heading->role != ROLE_TEMPERATURE ? quantity_table[heading->quantity].unit
           : heading->is_beta                  ? UNIT_BETA
                                               : UNIT_ENERGY;
}

bool heading_scale(const CurveHeading *heading, bool has_units, double *scale, Error *error)
{
    const UnitKind kind = heading_unit_kind(heading);
    const char *name = heading_name(heading), *unit = heading->unit.text;
    *scale = 1;
    if (kind == UNIT_ARBITRARY)
        return true;
    if (kind == UNIT_NONE)
        return !*unit ||
               REFUSE(error, "a local value is a pure number, so it cannot have the unit '%s'", unit);
    if (!has_units)
        return !*unit ||
               REFUSE(error,
                      "%s has the unit '%s', but the model has no units, so all are pure numbers. Give "
                      "the model a line such as '# units: K', or use --units",
                      name, unit);
    if (!*unit)
        return REFUSE(error, "%s has no unit, and none is guessed. Write it as in '%s [%s]'", name, name,
                      unit_usual(kind));
    return unit_read(unit, kind, scale, error) || WITHIN(error, "%s: ", name);
}

bool energy_read(const char *text, bool has_units, double *kelvins, Error *error)
{
    double number;
    const char *end = number_scan(text, &number);
    if (!end || !isfinite(number))
        return REFUSE(error, "'%.40s' is no width such as 0.3 meV", text);
    const CurveHeading heading = {ROLE_RESOLUTION, .unit = heading_bare_unit(text_to_ascii(end).text)};
    TRY(heading_scale(&heading, has_units, kelvins, error));
    *kelvins *= number;
    return true;
}

bool axis_read(const char *text, double axis[AXES], Error *error)
{
    static const char *const names[] = {"x", "y", "z", "powder"};
    vector_fill(axis, 0, AXES);
    for (int i = 0; i <= AXES; i++)
        if (text_among(text, names[i])) {
            axis[i % AXES] = i < AXES;
            return true;
        }
    const char *at = text + (*text == '\''); /* as qis writes a text that begins with a sign */
    bool is_read = true;
    for (int i = 0; i < AXES && is_read; i++) {
        at += strspn(at, " ,");
        is_read = number_parse_real(text_before(at, " ,").text, &axis[i]);
        at += strcspn(at, " ,");
    }
    const double size = sqrt(vector_dot(axis, axis, AXES));
    if (!is_read || *at || !(size > 0) || !isfinite(size))
        return REFUSE(error, "an axis is x, y, z, powder or three components such as 1,1,0, not '%.40s'",
                      text);
    vector_scale(axis, 1 / size, AXES);
    return true;
}
