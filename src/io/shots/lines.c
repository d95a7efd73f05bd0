#include "io/shots/lines.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/vector.h"
#include "io/shots/form.h"
#include "io/text/number.h"

typedef struct {
    ShotReader *reader;
    Fields row;
    ShotForm form;
    /* In rows of spins, 1 is Z = -1 beside 0, but Z = +1 beside -1. Rows of ones wait until either is seen.
     */
    bool has_zero, has_sign;
    double waiting_ones;
    char first_line[8]; /* a lone number, which is a bit string or the number of sites of shadows */
} Reading;

static bool add_strings(Reading *reading, Error *error)
{
    const size_t *place = reading->form.place;
    double count = 1;
    if (place[COUNT] != ABSENT)
        TRY(shots_read_count(reading->reader, fields_at(&reading->row, place[COUNT]), &count, error));
    return shots_add_string(reading->reader,
                            place[BASIS] == ABSENT ? NULL : fields_at(&reading->row, place[BASIS]),
                            fields_at(&reading->row, place[OUTCOME]), count, error);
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
        shot_set_site(&shot, site, 'Z', is_minus);
    estimator_add(reading->reader->estimator, &shot);
}

static bool add_spins(Reading *reading, Error *error)
{
    const Fields *row = &reading->row;
    const size_t first = reading->form.has_index, count_place = reading->form.place[COUNT];
    double count = 1, spins[MAX_SITES];
    size_t width = 0;
    TRY(shots_check_width(reading->reader, reading->form.cells - first - (count_place != ABSENT), error));
    for (size_t i = first; i < reading->form.cells; i++) {
        if (i == count_place) {
            TRY(shots_read_count(reading->reader, row->cells[i], &count, error));
            continue;
        }
        if (!shots_is_spin(row->cells[i], &spins[width]))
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
        shot_set_site(&shot, site_of_column(reading->reader, i), 'Z',
                      spins[i] == (reading->has_zero ? 1 : -1));
    estimator_add(reading->reader->estimator, &shot);
    return true;
}

static bool add_shadow(Reading *reading, Error *error)
{
    char *const *cells = reading->row.cells;
    TRY(shots_check_width(reading->reader, reading->form.cells / 2, error));
    Shot shot = {.count = 1};
    for (size_t i = 0; i < reading->form.cells / 2; i++) {
        double spin;
        if (!shots_is_basis(cells[2 * i]) || cells[2 * i][1] || !shots_is_spin(cells[2 * i + 1], &spin) ||
            spin == 0)
            return REFUSE(
                error,
                "a shadow has a basis X, Y or Z and an outcome 1 or -1 for each site, not '%.20s %.20s'",
                cells[2 * i], cells[2 * i + 1]);
        shot_set_site(&shot, site_of_column(reading->reader, i), *cells[2 * i], spin < 0);
    }
    estimator_add(reading->reader->estimator, &shot);
    return true;
}

static bool read_record(Reading *reading, const char *line, Error *error);

/* The line that waited was a record after all, unless shadows follow. */
static bool settle_first_line(Reading *reading, Error *error)
{
    char line[sizeof reading->first_line];
    memcpy(line, reading->first_line, sizeof line);
    *reading->first_line = '\0';
    if (reading->form.kind == FORM_SHADOWS)
        return text_equal(line, phrase_number((double)(reading->form.cells >> 1)).text) ||
               REFUSE(error, "the shadow has %zu sites, but the first line says %s", reading->form.cells / 2,
                      line);
    return read_record(reading, line, error) || WITHIN(error, "in the first record: ");
}

static bool read_record(Reading *reading, const char *line, Error *error)
{
    TRY(fields_split(&reading->row, line, fields_separator(line), error));
    if (!fields_used(&reading->row))
        return true;
    if (reading->form.kind == FORM_UNKNOWN) {
        const bool has_names = reading->form.header_width && reading->form.place[OUTCOME] != ABSENT;
        if (!has_names && form_take_header(&reading->form, &reading->row, reading->reader))
            return true;
        TRY(form_choose(&reading->form, &reading->row, *reading->first_line, error));
    }
    if (fields_used(&reading->row) != reading->form.cells &&
        !(reading->form.header_width >= reading->form.cells && reading->form.kind == FORM_STRINGS &&
          fields_used(&reading->row) <= reading->form.header_width))
        return REFUSE(error, "the record has %zu cells, but the first has %zu", fields_used(&reading->row),
                      reading->form.cells);
    return (reading->form.kind == FORM_STRINGS ? add_strings
            : reading->form.kind == FORM_SPINS ? add_spins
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
        if (reading->form.kind == FORM_UNKNOWN && !*reading->first_line && digits && digits < 4 &&
            !line[digits + strspn(line + digits, " \t,;")])
            memcpy(reading->first_line, line, digits);
        else if (!read_record(reading, line, error) ||
                 (*reading->first_line && reading->form.kind && !settle_first_line(reading, error)))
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

bool shots_read_lines(ShotReader *reader, Error *error)
{
    Reading reading = {.reader = reader};
    const bool success = read_lines(&reading, error);
    fields_free(&reading.row);
    return success;
}
