#include "io/shots/readout.h"

#include <math.h>
#include <string.h>

#include "io/text/fields.h"
#include "io/text/names.h"
#include "io/text/number.h"

enum { COLUMN_SITE, COLUMN_P01, COLUMN_P10, COLUMN_KINDS };

/* The names of each column. The prob_meas names are those of IBM's calibration data. */
static const char *const column_names[COLUMN_KINDS] = {
    "site|sites|qubit|qubits", "readout01|readout|probmeas1prep0", "readout10|readout|probmeas0prep1"};

/* Reads a probability, which may be written as a percentage. */
static bool read_probability(const char *text, double *probability, Error *error)
{
    ShortText number = text_before(text, "%");
    const bool is_percentage = *text && strchr(text, '%') == text + strlen(text) - 1;
    TRY(number_read(is_percentage ? text_trim(number.text) : text, "the readout error", probability, error));
    *probability /= is_percentage ? 100 : 1;
    return (*probability >= 0 && *probability < 1) ||
           REFUSE(error,
                  "the readout error '%.30s' is no probability below 1. Write 0.02 or 2%% for two percent",
                  text);
}

static bool read_pair(const char *p01, const char *p10, ReadoutError *readout, Error *error)
{
    return read_probability(p01, &readout->p01, error) && read_probability(p10, &readout->p10, error) &&
           (readout->p01 + readout->p10 < 1 ||
            REFUSE(error,
                   "the readout errors %g and %g add up to 1 or more, so they cannot be undone. They are the "
                   "chances of a wrong outcome, not fidelities",
                   readout->p01, readout->p10));
}

/* Finds the position of each kind of column from a header, and warns of other columns. */
static bool read_header(const Source *source, const Fields *row, size_t columns[COLUMN_KINDS], Error *error)
{
    for (size_t kind = 0; kind < COLUMN_KINDS; kind++)
        columns[kind] = NO_COLUMN;
    for (size_t c = 0; c < fields_used(row); c++) {
        bool is_used = false;
        for (size_t kind = 0; kind < COLUMN_KINDS; kind++) {
            if (!name_is(row->cells[c], column_names[kind]))
                continue;
            if (columns[kind] != NO_COLUMN)
                return REFUSE(error, "the columns '%.30s' and '%.30s' give the same thing",
                              row->cells[columns[kind]], row->cells[c]);
            columns[kind] = c;
            is_used = true;
        }
        if (is_used && strchr(row->cells[c], '%'))
            return REFUSE(error, "write the percent sign in each cell of '%.30s', as in 2%%", row->cells[c]);
        if (!is_used && !name_is_index(row->cells[c]))
            source_warn(source, "the column '%.30s' is not used", row->cells[c]);
    }
    return (columns[COLUMN_SITE] != NO_COLUMN && columns[COLUMN_P01] != NO_COLUMN &&
            columns[COLUMN_P10] != NO_COLUMN) ||
           REFUSE(error,
                  "a table of readout errors has the columns site, readout01 (the chance to read 1 for 0) "
                  "and readout10");
}

/* Reads the row of one site. lines[place] is the line that has given a site's errors, or 0. */
static bool read_row(const Source *source, const Fields *row, const size_t columns[COLUMN_KINDS],
                     const SiteMap *sites, ReadoutError *readout, size_t *lines, Error *error)
{
    ReadoutError given;
    const char *name = fields_at(row, columns[COLUMN_SITE]);
    double site = (double)name_site(name);
    TRY((site >= 0 || number_read_whole(name, "the site", 0, HIGHEST_SITE, &site, error)) &&
        read_pair(fields_at(row, columns[COLUMN_P01]), fields_at(row, columns[COLUMN_P10]), &given, error));
    const int place = site_map_find(sites, (int64_t)site);
    if (place < 0)
        return true;
    if (lines[place])
        return REFUSE(error, "line %zu has given site %.0f already", lines[place], site);
    lines[place] = source->line_number;
    readout[place] = given;
    return true;
}

/* Reads all rows. Without a header the columns are site, readout01 and readout10. */
static bool read_rows(Source *source, const SiteMap *sites, ReadoutError *readout, size_t *lines,
                      Error *error)
{
    SCOPED_FIELDS(row);
    size_t columns[COLUMN_KINDS] = {COLUMN_SITE, COLUMN_P01, COLUMN_P10}, width = COLUMN_KINDS;
    TRY(source_next_content(source, error));
    for (bool is_first = true; source->line; is_first = false) {
        TRY(fields_split(&row, source->line, fields_separator(source->line), error) ||
            AT_SOURCE(error, source));
        const bool is_header = is_first && name_site(row.cells[0]) < 0 && !number_is_plausible(row.cells[0]);
        width = is_header ? fields_used(&row) : width;
        TRY((is_header ? read_header(source, &row, columns, error)
             : fields_used(&row) > width
                 ? REFUSE(error, "the row has %zu cells, but the table has %zu columns", fields_used(&row),
                          width)
                 : read_row(source, &row, columns, sites, readout, lines, error)) ||
            AT_SOURCE(error, source));
        TRY(source_next_content(source, error));
    }
    return true;
}

static bool read_table(ReadoutError *readout, const char *path, const SiteMap *sites,
                       const MemoryInputs *memory_inputs, Notes *notes, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_SOURCE(source);
    size_t *lines = ALLOC(&scratch, size_t, site_map_places(sites));
    TRY(pool_check(&scratch, error) && (source_open(&source, path, memory_inputs, error) ||
                                        WITHIN(error, "--readout takes P, P01,P10 or a table: ")));
    source.notes = notes;
    TRY(read_rows(&source, sites, readout, lines, error));
    for (int i = 0; i < sites->count; i++)
        if (!lines[sites->named[i].place])
            return REFUSE(error,
                          "%s has no row for site %d. Sites count from 0, and a perfect one has the errors 0",
                          source.name, sites->named[i].site);
    return true;
}

/* Reads "P" or "P01,P10", which hold for all sites. */
static bool read_numbers(ReadoutError *readout, const char *text, size_t places, Error *error)
{
    SCOPED_FIELDS(numbers);
    ReadoutError given;
    TRY(fields_split(&numbers, text, ',', error) &&
        (numbers.count <= 2 ||
         REFUSE(error, "it has %zu numbers. Give P, P01,P10, or a table with a row for each site",
                numbers.count)) &&
        read_pair(numbers.cells[0], numbers.cells[numbers.count - 1], &given, error));
    for (size_t place = 0; place < places; place++)
        readout[place] = given;
    return true;
}

bool readout_read(const ReadoutError **readout, const char *text, const SiteMap *sites,
                  const MemoryInputs *memory_inputs, Pool *pool, Notes *notes, Error *error)
{
    *readout = NULL;
    if (!text)
        return true;
    const size_t places = site_map_places(sites);
    const bool is_numbers = strpbrk(text, "0123456789") && !text[strspn(text, "0123456789.,eE+-% ")];
    ReadoutError *errors = ALLOC(pool, ReadoutError, places);
    TRY(pool_check(pool, error) &&
        (is_numbers ? read_numbers(errors, text, places, error) || WITHIN(error, "--readout: ")
                    : read_table(errors, text, sites, memory_inputs, notes, error)));
    for (size_t place = 0; place < places; place++)
        *readout = errors[place].p01 + errors[place].p10 > 0 ? errors : *readout;
    return true;
}
