#include "io/shots.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/vector.h"
#include "io/fields.h"
#include "io/number.h"

typedef enum { FORM_UNKNOWN, FORM_STRINGS, FORM_SPINS, FORM_SHADOWS } Form;
enum { BASIS, OUTCOME, COUNT, ROLES };
#define ABSENT SIZE_MAX

typedef struct {
    ShotReader *reader;
    Fields row;
    Form form;
    size_t place[ROLES], header_width, cells;
    bool has_index;
    /* In rows of spins, 1 is Z = -1 beside 0, but Z = +1 beside -1. Rows of ones wait until either is seen.
     */
    bool has_zero, has_sign;
    double waiting_ones;
    char first_line[8]; /* a lone number, which is a bit string or the number of sites of shadows */
} Reading;

static bool consists_of(const char *text, const char *characters)
{
    return *text && !text[strspn(text, characters)];
}

bool shots_is_basis(const char *text)
{
    return consists_of(text, "XYZIxyzi");
}

/* As in 12,500 or 1 000 000. A point with three zeros after it could as well be a decimal one. */
static bool is_grouped(const char *text)
{
    const char *rest = text + strspn(text, "0123456789"), mark = *rest;
    if (*text == '0' || rest == text || rest > text + 3 || !mark || !strchr(",. '", mark) ||
        text_equal(rest, ".000"))
        return false;
    while (*rest == mark && strspn(rest + 1, "0123456789") == 3)
        rest += 4;
    return !*rest;
}

bool shots_read_count(ShotReader *reader, const char *text, double *count, Error *error)
{
    char digits[32] = "";
    const bool has_groups = strlen(text) < sizeof digits && is_grouped(text);
    for (size_t i = 0, used = 0; has_groups && text[i]; i++)
        if (isdigit((unsigned char)text[i]))
            digits[used++] = text[i];
    TRY(number_read_whole(has_groups ? digits : text, "the count of shots", 0, 1e15, count, error));
    if (!reader->has_warned_of_groups && number_may_be_grouped(text)) {
        notes_add(reader->notes, "%s:%zu: the count '%s' is read as %.0f, and others like it likewise",
                  reader->source->name, reader->source->line_number, text, *count);
        reader->has_warned_of_groups = true;
    }
    return true;
}

static void set_site(Shot *shot, size_t site, char letter, bool is_minus)
{
    const int axis = toupper((unsigned char)letter);
    shot->basis.x[site / 64] |= (uint64_t)(axis == 'X' || axis == 'Y') << site % 64;
    shot->basis.z[site / 64] |= (uint64_t)(axis == 'Z' || axis == 'Y') << site % 64;
    shot->minus[site / 64] |= (uint64_t)is_minus << site % 64;
}

static bool check_width(ShotReader *reader, size_t width, Error *error)
{
    if (width > MAX_SITES)
        return REFUSE(error, "the record has %zu sites; the limit is %d", width, MAX_SITES);
    if (reader->width && width != reader->width)
        return REFUSE(error,
                      "the record has %zu sites, but earlier ones have %zu. A spreadsheet drops leading "
                      "zeros unless the column is text",
                      width, reader->width);
    reader->width = width;
    return reader->estimator->shots < 1e17 || REFUSE(error, "there are more than 1e17 shots");
}

bool shots_add_string(ShotReader *reader, const char *basis, const char *outcome, double count, Error *error)
{
    outcome += *outcome == '\'';
    size_t width = 0;
    for (const char *at = outcome; *at; at++)
        width += *at != ' ';
    if (!consists_of(outcome, "01 ") && !consists_of(outcome, "+-"))
        return REFUSE(error, "the outcome '%.60s' is not a string of 0 and 1", outcome);
    if (basis && (!shots_is_basis(basis) || strlen(basis) != width))
        return REFUSE(
            error, "the basis '%.60s' must have a letter X, Y or Z for each of the %zu sites of the outcome",
            basis, width);
    TRY(check_width(reader, width, error));
    if (reader->site0 == SIDE_UNKNOWN && width > 1)
        return REFUSE(
            error,
            "a bit string does not say where site 0 is: give --site0 left or --site0 right (as in Qiskit)");
    Shot shot = {.count = (uint64_t)count};
    for (size_t i = 0; *outcome; outcome++)
        if (*outcome != ' ') {
            set_site(&shot, reader->site0 == SIDE_RIGHT ? width - 1 - i : i, (char)(basis ? basis[i] : 'Z'),
                     *outcome == '1' || *outcome == '-');
            i++;
        }
    estimator_add(reader->estimator, &shot);
    return true;
}

static bool add_strings(Reading *reading, Error *error)
{
    const size_t *place = reading->place;
    double count = 1;
    if (place[COUNT] != ABSENT)
        TRY(shots_read_count(reading->reader, fields_at(&reading->row, place[COUNT]), &count, error));
    return shots_add_string(reading->reader,
                            place[BASIS] == ABSENT ? NULL : fields_at(&reading->row, place[BASIS]),
                            fields_at(&reading->row, place[OUTCOME]), count, error);
}

static bool is_spin(const char *text, double *spin)
{
    double imaginary;
    return number_parse(text, spin, &imaginary) && imaginary == 0 && (*spin == 0 || fabs(*spin) == 1) &&
           !(isdigit((unsigned char)text[0]) && isdigit((unsigned char)text[1]));
}

/* The first column is site 0, unless --site0 says otherwise. */
static size_t site_of_column(const ShotReader *reader, size_t column)
{
    return reader->site0 == SIDE_RIGHT ? reader->width - 1 - column : column;
}

static void add_uniform(const Reading *reading, bool is_minus, double count)
{
    Shot shot = {.count = (uint64_t)count};
    for (size_t site = 0; site < reading->reader->width; site++)
        set_site(&shot, site, 'Z', is_minus);
    estimator_add(reading->reader->estimator, &shot);
}

static bool add_spins(Reading *reading, Error *error)
{
    const Fields *row = &reading->row;
    const size_t first = reading->has_index, count_place = reading->place[COUNT];
    double count = 1, spins[MAX_SITES];
    size_t width = 0;
    TRY(check_width(reading->reader, reading->cells - first - (count_place != ABSENT), error));
    for (size_t i = first; i < reading->cells; i++) {
        if (i == count_place) {
            TRY(shots_read_count(reading->reader, row->cells[i], &count, error));
            continue;
        }
        if (!is_spin(row->cells[i], &spins[width]))
            return REFUSE(error,
                          "'%.40s' is no outcome: a row has 0 and 1, or +1 and -1. A column of counts needs "
                          "the header 'count'",
                          row->cells[i]);
        reading->has_zero |= spins[width] == 0;
        reading->has_sign |= spins[width++] < 0 || *row->cells[i] == '+';
    }
    if (reading->has_zero && reading->has_sign)
        return REFUSE(error, "the outcomes mix 0 with signed values; use 0 and 1, or +1 and -1");
    if (!reading->has_zero && !reading->has_sign) {
        reading->waiting_ones = fmin(reading->waiting_ones + count, 1e17);
        return true;
    }
    Shot shot = {.count = (uint64_t)count};
    for (size_t i = 0; i < width; i++)
        set_site(&shot, site_of_column(reading->reader, i), 'Z', spins[i] == (reading->has_zero ? 1 : -1));
    estimator_add(reading->reader->estimator, &shot);
    return true;
}

static bool add_shadow(Reading *reading, Error *error)
{
    char *const *cells = reading->row.cells;
    TRY(check_width(reading->reader, reading->cells / 2, error));
    Shot shot = {.count = 1};
    for (size_t i = 0; i < reading->cells / 2; i++) {
        double spin;
        if (!shots_is_basis(cells[2 * i]) || cells[2 * i][1] || !is_spin(cells[2 * i + 1], &spin) ||
            spin == 0)
            return REFUSE(
                error,
                "a shadow has a basis X, Y or Z and an outcome 1 or -1 for each site, not '%.20s %.20s'",
                cells[2 * i], cells[2 * i + 1]);
        set_site(&shot, site_of_column(reading->reader, i), *cells[2 * i], spin < 0);
    }
    estimator_add(reading->reader->estimator, &shot);
    return true;
}

static bool is_outcome(const char *text)
{
    return consists_of(text + (*text == '\''), "01 ") || consists_of(text, "+-");
}

/* Columns are sites by their places, which names such as q0, q1, q10, q2 contradict. */
static void note_column_order(const Reading *reading)
{
    const ShotReader *reader = reading->reader;
    long previous = -1;
    for (size_t i = 0; i < reading->row.count; i++) {
        const char *digits = strpbrk(reading->row.cells[i], "0123456789");
        if (!digits || digits == reading->row.cells[i])
            continue;
        const long number = strtol(digits, NULL, 10);
        if (previous >= 0 && number - previous != (reader->site0 == SIDE_RIGHT ? -1 : 1)) {
            notes_add(reader->notes,
                      "%s:%zu: the name '%.30s' is out of order. Columns are sites by their places, from the "
                      "%s, not by their names",
                      reader->source->name, reader->source->line_number, reading->row.cells[i],
                      reader->site0 == SIDE_RIGHT ? "right" : "left");
            return;
        }
        previous = number;
    }
}

/* Names, or a data frame's 0, 1, 2 and so on. A line that has the shape of a record is never skipped,
 * and a title with numbers in it not silently. */
static bool take_header(Reading *reading)
{
    static const char *const names[ROLES] = {
        "basis|bases|setting|settings",
        "outcome|outcomes|bits|bitstring|bitstrings|bit_string|state|result|sample|samples",
        "count|counts|shots|frequency|occurrences|n|weight"};
    const Fields *row = &reading->row;
    const size_t used = fields_used(row), first = !*row->cells[0];
    bool counts_columns = first || used > 2, has_data = false, has_number = false;
    for (size_t i = first; i < used; i++) {
        counts_columns &= text_equal(row->cells[i], phrase_number((double)(i - first)).text);
        has_data |= is_outcome(row->cells[i]) || text_equal(row->cells[i], "-1");
        has_number |= number_is_plausible(row->cells[i]);
    }
    const bool is_prose = isalpha((unsigned char)*row->cells[first]) && !shots_is_basis(row->cells[first]) &&
                          !is_outcome(row->cells[used - 1]) && !(has_data && used <= 3);
    if (!counts_columns && !is_prose && (has_data || number_is_plausible(row->cells[used - 1])))
        return false;
    if (has_number && !counts_columns)
        notes_add(reading->reader->notes, "%s:%zu: the line is taken for a title, not for a record",
                  reading->reader->source->name, reading->reader->source->line_number);
    if (!has_number)
        note_column_order(reading);
    reading->has_index = first;
    reading->header_width = used;
    for (size_t role = 0; role < ROLES; role++) {
        reading->place[role] = ABSENT;
        for (size_t i = used; i-- > 0;)
            reading->place[role] = text_among(row->cells[i], names[role]) ? i : reading->place[role];
    }
    return true;
}

static bool choose_form(Reading *reading, Error *error)
{
    const Fields *row = &reading->row;
    size_t *place = reading->place, spins = 0;
    const size_t cells = reading->cells = fields_used(row);
    if (reading->header_width != cells && !(reading->header_width > cells && place[OUTCOME] != ABSENT)) {
        place[BASIS] = place[OUTCOME] = place[COUNT] = ABSENT;
        reading->has_index = false;
    }
    double spin;
    const size_t first = reading->has_index;
    for (size_t i = first; i < cells; i++)
        spins += i == place[COUNT] || is_spin(row->cells[i], &spin);
    const bool has_basis = shots_is_basis(fields_at(row, first));
    reading->form = place[OUTCOME] != ABSENT ? FORM_STRINGS
                    : spins == cells - first ? FORM_SPINS
                    : has_basis && !row->cells[first][1] && cells % 2 == 0 && !first &&
                            (cells > 2 || *reading->first_line)
                        ? FORM_SHADOWS
                        : FORM_STRINGS;
    if (reading->form != FORM_STRINGS || place[OUTCOME] != ABSENT)
        return true;
    size_t next = first;
    for (size_t role = has_basis ? BASIS : OUTCOME; role < ROLES && next < cells; role++)
        if (place[role] == ABSENT) {
            next += next == place[COUNT] || next == place[BASIS];
            place[role] = next++;
        }
    return cells - first <= (size_t)2 + (place[BASIS] != ABSENT) ||
           REFUSE(error, "this is no record that qis knows: a bit string with its basis before it and its "
                         "count after it, a row of 0 and 1 or of +1 and -1, or a shadow");
}

static bool read_record(Reading *reading, const char *line, Error *error);

/* The line that waited was a record after all, unless shadows follow. */
static bool settle_first_line(Reading *reading, Error *error)
{
    char line[sizeof reading->first_line];
    memcpy(line, reading->first_line, sizeof line);
    *reading->first_line = '\0';
    if (reading->form == FORM_SHADOWS)
        return text_equal(line, phrase_number((double)(reading->cells >> 1)).text) ||
               REFUSE(error, "the shadow has %zu sites, but the first line says %s", reading->cells / 2,
                      line);
    return read_record(reading, line, error) || WITHIN(error, "in the first record: ");
}

static bool read_record(Reading *reading, const char *line, Error *error)
{
    TRY(fields_split(&reading->row, line, fields_separator(line), error));
    if (!fields_used(&reading->row))
        return true;
    if (reading->form == FORM_UNKNOWN) {
        const bool has_names = reading->header_width && reading->place[OUTCOME] != ABSENT;
        if (!has_names && take_header(reading))
            return true;
        TRY(choose_form(reading, error));
    }
    if (fields_used(&reading->row) != reading->cells &&
        !(reading->header_width >= reading->cells && reading->form == FORM_STRINGS &&
          fields_used(&reading->row) <= reading->header_width))
        return REFUSE(error, "the record has %zu cells, but the first has %zu", fields_used(&reading->row),
                      reading->cells);
    return (reading->form == FORM_STRINGS ? add_strings
            : reading->form == FORM_SPINS ? add_spins
                                          : add_shadow)(reading, error);
}

static bool read_lines(Reading *reading, Error *error)
{
    Source *source = reading->reader->source;
    while (source->line) {
        char *line = source->line, *colon = strchr(line, ':');
        if (colon)
            *colon = ' '; /* as in "0110: 37" */
        const size_t digits = strspn(line, "0123456789");
        if (reading->form == FORM_UNKNOWN && !*reading->first_line && digits && digits < 4 &&
            !line[digits + strspn(line + digits, " \t,;")])
            memcpy(reading->first_line, line, digits);
        else if (!read_record(reading, line, error) ||
                 (*reading->first_line && reading->form && !settle_first_line(reading, error)))
            return AT_SOURCE(error, source);
        TRY(source_next_content(source, error));
    }
    if (*reading->first_line && !settle_first_line(reading, error))
        return WITHIN(error, "%s: ", source->name);
    if (reading->waiting_ones > 0 && !reading->has_zero && !reading->has_sign)
        return REFUSE(
            error,
            "%s: every outcome is 1, which is Z = -1 as a bit but Z = +1 as a spin. Write +1, or bit strings",
            source->name);
    add_uniform(reading, reading->has_zero, reading->waiting_ones);
    return true;
}

bool shots_read(ShotReader *reader, Error *error)
{
    Source *source = reader->source;
    TRY(source_next_content(source, error));
    Reading reading = {.reader = reader};
    const bool is_json = source->line && (strchr("{[", source->line[strspn(source->line, " \t")]) ||
                                          strstr(source->line, "({"));
    const bool success = is_json ? shots_read_json(reader, error) : read_lines(&reading, error);
    fields_free(&reading.row);
    return success &&
           (reader->estimator->shots > 0 ||
            REFUSE(error, "%s: there are no shots in it, or none in a form that qis knows", source->name));
}
