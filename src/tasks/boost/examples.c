#include "tasks/boost/examples.h"

#include "base/text.h"
#include "base/vector.h"
#include "io/text/fields.h"
#include "io/text/names.h"
#include "io/text/number.h"

typedef struct {
    Pool pool;
    Notes *notes;
    Fields header, row;
    char separator;
    size_t first, label, width; /* an unnamed first column is an index */
    size_t count, examples;
    double *products; /* examples x count */
} Reading;

static bool find_header(Reading *reading, Source *source, Error *error)
{
    Fields *header = &reading->header;
    for (;;) {
        TRY(source_next(source, error));
        if (!source->line)
            return REFUSE(error, "%s: there is no header with a column 'label'", source->name);
        if (source->line[strspn(source->line, " \t")] == '#')
            continue;
        reading->separator = fields_separator(source->line);
        TRY(fields_split(header, source->line, reading->separator, error));
        reading->width = fields_used(header);
        for (reading->label = 0; reading->label < reading->width; reading->label++)
            if (text_among(header->cells[reading->label], "label"))
                return true;
        if (reading->width > 1 && number_is_plausible(header->cells[0]) &&
            number_is_plausible(header->cells[1]))
            return REFUSE(error, "%s:%zu: the examples need a header with a column 'label' above them",
                          source->name, source->line_number);
        if (reading->width)
            notes_add(reading->notes, "%s:%zu: '%.60s' is taken for a title", source->name,
                      source->line_number, source->line);
    }
}

static bool check_names(const Reading *reading, const Source *source, Error *error)
{
    for (size_t i = reading->first; i < reading->width; i++) {
        const char *name = reading->header.cells[i];
        if (i != reading->label && name_is(name, "label"))
            return REFUSE(error, "%s:%zu: there are two columns 'label'", source->name, source->line_number);
        if (name_is_index(name) || name_is(name, "id|weight|weights|sampleweight|count"))
            notes_add(reading->notes,
                      "%s: the column '%.30s' is taken for a hypothesis, like every other beside 'label'",
                      source->name, name);
    }
    return true;
}

static bool read_example(Reading *reading, const char *line, Error *error)
{
    const Fields *row = &reading->row;
    TRY(fields_split(&reading->row, line, reading->separator, error));
    if (fields_used(row) > reading->width)
        return REFUSE(error, "the row has %zu cells, but the header has %zu", fields_used(row),
                      reading->width);
    double label;
    TRY(number_read(fields_at(row, reading->label), "the label", &label, error));
    if (fabs(label) != 1)
        return REFUSE(error, "the label is %g; it must be 1 or -1", label);
    TRY(RESERVE(&reading->pool, reading->products, (reading->examples + 1) * reading->count, error));
    double *products = reading->products + reading->examples++ * reading->count;
    for (size_t i = reading->first; i < reading->width; i++)
        if (i != reading->label) {
            TRY(number_read(fields_at(row, i), "the value", products, error) ||
                WITHIN(error, "in the column '%.60s', ", reading->header.cells[i]));
            *products++ *= -label;
        }
    return true;
}

static bool read_all(Reading *reading, Record *record, Source *source, const Divergence *divergence,
                     Error *error)
{
    TRY(find_header(reading, source, error));
    char **names = reading->header.cells;
    reading->first = !*names[0] || text_equal(names[0], "Unnamed: 0");
    const size_t count = reading->count = reading->width - reading->first - 1;
    if (!count)
        return REFUSE(error, "%s:%zu: there is no column beside 'label'", source->name, source->line_number);
    TRY(check_names(reading, source, error) && source_next_content(source, error));
    while (source->line)
        TRY((read_example(reading, source->line, error) || AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    if (!reading->examples)
        return REFUSE(error, "%s: there are no examples below the header", source->name);

    memmove(names + reading->label, names + reading->label + 1,
            (reading->width - reading->label - 1) * sizeof *names);
    problem_begin(record, TASK_BOOST, divergence, (const char *const *)names + reading->first, NULL, count);
    record_put_integer(record, "problem/dimension", (int64_t)reading->examples);
    double *operators =
        record_put(record, PROBLEM_BULK "F", ENTRY_REAL, TABLE(count, reading->examples), NULL);
    TRY(record_check(record, error));
    for (size_t i = 0; i < reading->examples; i++)
        for (size_t j = 0; j < count; j++)
            operators[j * reading->examples + i] = reading->products[i * count + j];
    return true;
}

bool examples_read(Record *record, Source *source, const Divergence *divergence, Notes *notes, Error *error)
{
    Reading reading = {.notes = notes};
    const bool success = read_all(&reading, record, source, divergence, error);
    fields_free(&reading.header);
    fields_free(&reading.row);
    pool_free(&reading.pool);
    return success;
}
