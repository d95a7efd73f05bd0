#include "tasks/boost/examples.h"

#include "base/text.h"
#include "base/vector.h"
#include "io/text/fields.h"
#include "io/text/names.h"
#include "io/text/number.h"

typedef struct {
    Pool pool;
    Notes *notes;
    Fields header, row; /* the cells of the header line and of the current line */
    char separator;     /* the character between cells, such as ',' */
    /* `first_column` is 1 if column 0 is an unnamed row index, as pandas writes, which is skipped; otherwise
     * it is 0. `label_column` is the index of the column 'label'. `column_count` counts all columns. */
    size_t first_column, label_column, column_count;
    size_t hypothesis_count, example_count;
    double *products; /* [example * hypothesis_count + hypothesis] = -label * prediction */
} ExamplesReader;

static void reader_free(ExamplesReader *reader)
{
    fields_free(&reader->header);
    fields_free(&reader->row);
    pool_free(&reader->pool);
}

/* Reads lines up to the header, the first line with a column 'label'. Lines above it count as titles. */
static bool find_header(ExamplesReader *reader, Source *source, Error *error)
{
    Fields *header = &reader->header;
    for (;;) {
        TRY(source_next(source, error));
        if (!source->line)
            return REFUSE(error, "%s: there is no header with a column 'label'", source->name);
        if (source->line[strspn(source->line, " \t")] == '#')
            continue;
        reader->separator = fields_separator(source->line);
        TRY(fields_split(header, source->line, reader->separator, error));
        reader->column_count = fields_used(header);
        for (reader->label_column = 0; reader->label_column < reader->column_count; reader->label_column++)
            if (text_among(header->cells[reader->label_column], "label"))
                return true;
        if (reader->column_count > 1 && number_is_plausible(header->cells[0]) &&
            number_is_plausible(header->cells[1]))
            return REFUSE(error, "%s:%zu: the examples need a header with a column 'label' above them",
                          source->name, source->line_number);
        if (reader->column_count)
            notes_add(reader->notes, "%s:%zu: '%.60s' is taken for a title", source->name,
                      source->line_number, source->line);
    }
}

static bool check_column_names(const ExamplesReader *reader, const Source *source, Error *error)
{
    for (size_t i = reader->first_column; i < reader->column_count; i++) {
        const char *name = reader->header.cells[i];
        if (i != reader->label_column && name_is(name, "label"))
            return REFUSE(error, "%s:%zu: there are two columns 'label'", source->name, source->line_number);
        if (name_is_index(name) || name_is(name, "id|weight|weights|sampleweight|count"))
            notes_add(reader->notes,
                      "%s: the column '%.30s' is taken for a hypothesis, like every other beside 'label'",
                      source->name, name);
    }
    return true;
}

static bool read_example(ExamplesReader *reader, const char *line, Error *error)
{
    const Fields *row = &reader->row;
    TRY(fields_split(&reader->row, line, reader->separator, error));
    if (fields_used(row) > reader->column_count)
        return REFUSE(error, "the row has %zu cells, but the header has %zu", fields_used(row),
                      reader->column_count);
    double label;
    TRY(number_read(fields_at(row, reader->label_column), "the label", &label, error));
    if (fabs(label) != 1)
        return REFUSE(error, "the label is %g; it must be 1 or -1", label);
    TRY(RESERVE(&reader->pool, reader->products, (reader->example_count + 1) * reader->hypothesis_count,
                error));
    double *products = reader->products + reader->example_count++ * reader->hypothesis_count;
    for (size_t i = reader->first_column; i < reader->column_count; i++)
        if (i != reader->label_column) {
            TRY(number_read(fields_at(row, i), "the value", products, error) ||
                WITHIN(error, "in the column '%.60s', ", reader->header.cells[i]));
            *products++ *= -label;
        }
    return true;
}

bool examples_read(Record *record, const ProblemType *type, Source *source, const Divergence *divergence,
                   Notes *notes, Error *error)
{
    AT_SCOPE_END(reader_free) ExamplesReader self = {.notes = notes};
    TRY(find_header(&self, source, error));
    char **names = self.header.cells;
    self.first_column = !*names[0] || text_equal(names[0], "Unnamed: 0");
    const size_t count = self.hypothesis_count = self.column_count - self.first_column - 1;
    if (!count)
        return REFUSE(error, "%s:%zu: there is no column beside 'label'", source->name, source->line_number);
    TRY(check_column_names(&self, source, error) && source_next_content(source, error));
    while (source->line)
        TRY((read_example(&self, source->line, error) || AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    if (!self.example_count)
        return REFUSE(error, "%s: there are no examples below the header", source->name);

    memmove(names + self.label_column, names + self.label_column + 1,
            (self.column_count - self.label_column - 1) * sizeof *names);
    problem_begin(record, type, divergence, (const char *const *)names + self.first_column, NULL, count);
    record_put_integer(record, "problem/dimension", (int64_t)self.example_count);
    double *operators =
        record_put(record, PROBLEM_BULK "F", ENTRY_REAL, TABLE(count, self.example_count), NULL);
    TRY(record_check(record, error));
    for (size_t i = 0; i < self.example_count; i++)
        for (size_t j = 0; j < count; j++)
            operators[j * self.example_count + i] = self.products[i * count + j];
    return true;
}
