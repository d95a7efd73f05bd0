#include "io/problems/covariance.h"

#include <sys/stat.h>

#include "base/vector.h"
#include "io/bytes/whole_file.h"
#include "io/comments/site_order.h"
#include "io/text/names.h"
#include "io/text/number.h"
#include "io/text/writer.h"
#include "linalg/small.h"

typedef struct {
    Pool pool;
    const Table *data;
    TermReader terms;
    SiteOrder order;
    Fields row;
    double *matrix;  /* in the file's order */
    size_t *members; /* the data's row for each of the file's */
    size_t *columns; /* ... and for each of its columns, if the header names them */
    bool *is_taken;
    size_t rows, named_rows;
    const Source *source;
    Notes *notes;
} Reading;

static bool find_member(Reading *reading, const char *text, size_t *member, Error *error)
{
    SCOPED_POOL(scratch);
    TermList own = {0};
    const char *label;
    site_order_begin_row(&reading->order, &reading->terms, reading->source->line_number);
    TRY(term_read(&reading->terms, text, &own, &scratch, &label, error));
    site_order_end_row(&reading->order, &reading->terms, reading->source->line_number);
    for (*member = 0; *member < reading->data->count; ++*member)
        if (!reading->is_taken[*member] && term_compare(&own, 0, &reading->data->terms, *member) == 0)
            return true;
    return REFUSE(error, "the term '%.60s' is not in %s, or is here more often", text, reading->data->name);
}

static bool names_terms(const Fields *row, size_t count)
{
    const size_t used = fields_used(row);
    TRY(used == count || used == count + 1);
    for (size_t i = used - count; i < used; i++)
        TRY(term_is_plausible(row->cells[i]));
    return true;
}

static bool read_header(Reading *reading, Error *error)
{
    const size_t count = reading->data->count, first = fields_used(&reading->row) - count;
    reading->columns = TAKE(&reading->pool, size_t, count);
    TRY(pool_check(&reading->pool, error));
    for (size_t j = 0; j < count; j++) {
        TRY(find_member(reading, reading->row.cells[first + j], &reading->columns[j], error));
        reading->is_taken[reading->columns[j]] = true;
    }
    memset(reading->is_taken, 0, count * sizeof *reading->is_taken);
    return true;
}

/* A data frame's 0, 1, 2 and so on, which no row of a covariance is. */
static bool counts_columns(const Fields *row, size_t count)
{
    const size_t first = !*fields_at(row, 0);
    TRY(fields_used(row) == first + count && (first || count > 1));
    for (size_t j = 0; j < count; j++)
        TRY(text_equal(row->cells[first + j], phrase_number((double)j).text));
    return true;
}

static bool read_words(Reading *reading, const char *line, Error *error)
{
    const Fields *row = &reading->row;
    if (names_terms(row, reading->data->count))
        return read_header(reading, error);
    if (term_is_plausible(fields_at(row, fields_used(row) - 1)))
        return REFUSE(error,
                      "the header does not name the %zu terms of %s. If blanks part its columns, use commas",
                      reading->data->count, reading->data->name);
    notes_add(reading->notes, "%s:%zu: '%.60s' is taken for a title: it does not name the terms",
              reading->source->name, reading->source->line_number, line);
    return true;
}

static bool read_row(Reading *reading, const char *line, Error *error)
{
    const size_t count = reading->data->count;
    Fields *row = &reading->row;
    TRY(fields_split(row, line, fields_separator(line), error));
    if (!reading->rows && counts_columns(row, count))
        return true;
    if (!reading->rows && !number_is_plausible(fields_at(row, fields_used(row) - 1)))
        return read_words(reading, line, error);
    if (fields_separator(line) == ' ' && row->count > count && !number_is_plausible(row->cells[0]))
        fields_join(row, 0, row->count - count);
    const size_t used = fields_used(row);
    if (reading->rows == count || used < count || used > count + 1)
        return REFUSE(error, "the covariance must have %zu rows of %zu numbers, one for each term of %s",
                      count, count, reading->data->name);
    size_t member = reading->rows;
    if (used > count && !number_is_index(row->cells[0])) {
        TRY(find_member(reading, row->cells[0], &member, error));
        reading->is_taken[member] = true;
        reading->named_rows++;
    } else if (used > count) {
        member = (size_t)name_site(row->cells[0]);
    }
    for (size_t j = 0; j < count; j++)
        TRY(number_read(row->cells[used - count + j], "the covariance",
                        &reading->matrix[reading->rows * count + j], error));
    reading->members[reading->rows++] = member;
    return true;
}

/* A row without its term is that of the column with its number, from 0 or from 1, or else with its place. */
static bool place_numbered_rows(Reading *reading, Error *error)
{
    const size_t count = reading->data->count;
    size_t *members = reading->members, least = SIZE_MAX;
    for (size_t a = 0; a < count; a++)
        least = size_min(least, members[a]);
    for (size_t a = 0; a < count; a++) {
        const size_t column = members[a] - least;
        if (reading->named_rows || column >= count || reading->is_taken[column])
            return REFUSE(
                error, "%s: its rows must all begin with their terms, or all with their numbers, each once",
                reading->source->name);
        reading->is_taken[column] = true;
        members[a] = reading->columns ? reading->columns[column] : column;
    }
    return true;
}

/* A comment that has terms in it but is no header may still be meant to give their order. */
static bool read_comments(Reading *reading, const Source *source, const char **doubtful, Error *error)
{
    for (size_t i = source->comment_count; i-- > 0 && !reading->columns;) {
        const char *comment = source->comments[i];
        Error cause;
        TRY(fields_split(&reading->row, comment, fields_separator(comment), error));
        if (names_terms(&reading->row, reading->data->count) && read_header(reading, &cause))
            return true;
        reading->columns = NULL;
        memset(reading->is_taken, 0, reading->data->count * sizeof *reading->is_taken);
        *doubtful = strstr(comment, reading->data->labels[0]) ? comment : *doubtful;
    }
    return true;
}

static bool check_matrix(const Reading *reading, const double *covariance, Error *error)
{
    const size_t count = reading->data->count;
    const double largest = vector_largest(covariance, count * count);
    size_t impossible = 0;
    double *shifted = reading->matrix, *zeros = reading->matrix + count * count;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            if (fabs(covariance[i * count + j] - covariance[j * count + i]) > 1e-6 * largest)
                return REFUSE(error, "the covariance is not symmetric at the terms '%.60s' and '%.60s'",
                              reading->data->labels[i], reading->data->labels[j]);
            if (pow(covariance[i * count + j], 2) >
                    1.1 * covariance[i * count + i] * covariance[j * count + j] + pow(1e-12 * largest, 2) &&
                !impossible++)
                notes_add(reading->notes,
                          "%s: the correlation of '%.60s' and '%.60s' is above 1, so error bars may be "
                          "wrong. Has it too few digits?",
                          reading->source->name, reading->data->labels[i], reading->data->labels[j]);
            shifted[i * count + j] = covariance[i * count + j] + (i == j ? 1e-3 * largest + 1e-300 : 0);
        }
        if (covariance[i * count + i] < 0)
            return REFUSE(error, "the variance of '%.60s' is negative", reading->data->labels[i]);
    }
    return small_solve(shifted, zeros, count) ||
           REFUSE(error, "the covariance has a negative eigenvalue, which no covariance has");
}

static bool read_matrix(Reading *reading, double *covariance, Source *source, Error *error)
{
    const size_t count = reading->data->count;
    reading->matrix = TAKE(&reading->pool, double, (count + 1) * count);
    reading->members = TAKE(&reading->pool, size_t, count);
    reading->is_taken = TAKE(&reading->pool, bool, count);
    TRY(pool_check(&reading->pool, error) && source_next_content(source, error));
    const char *doubtful = NULL;
    TRY(read_comments(reading, source, &doubtful, error));
    while (source->line)
        TRY((read_row(reading, source->line, error) || AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    TRY(site_order_check(&reading->order, false, source->name, reading->notes, error));
    if (reading->rows < count)
        return REFUSE(error, "%s: the covariance has %zu rows, but %s has %zu terms", source->name,
                      reading->rows, reading->data->name, count);
    TRY(reading->named_rows == count || place_numbered_rows(reading, error));
    if (doubtful && !reading->columns && !reading->named_rows)
        notes_add(reading->notes,
                  "%s: the comment '%.60s' is not a header of terms parted by commas, so the matrix is taken "
                  "in the order of %s",
                  source->name, doubtful, reading->data->name);
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            covariance[reading->members[a] * count + (reading->columns      ? reading->columns[b]
                                                      : reading->named_rows ? reading->members[b]
                                                                            : b)] =
                reading->matrix[a * count + b];
    return check_matrix(reading, covariance, error) || WITHIN(error, "%s: ", source->name);
}

bool covariance_read(double *covariance, Source *source, const Table *data, const TableContext *context,
                     Error *error)
{
    AT_SCOPE_END(site_map_free) SiteMap sites = {0};
    TRY(site_map_copy(&sites, &context->sites, error));
    Reading reading = {
        .data = data,
        .source = source,
        .notes = context->notes,
        .order = {.statements = &source->statements, .given = context->site0},
        .terms = {.lattice = context->lattice.name ? &context->lattice : NULL, .sites = &sites}};
    const bool success = read_matrix(&reading, covariance, source, error);
    fields_free(&reading.row);
    pool_free(&reading.pool);
    return success;
}

typedef struct {
    const char *const *labels;
    const double *elements;
    size_t count;
} LabelledMatrix;

static void write_matrix(FILE *file, const void *content)
{
    const LabelledMatrix *matrix = content;
    fputs("term", file);
    for (size_t j = 0; j < matrix->count; j++) {
        fputc(',', file);
        write_cell(file, matrix->labels[j]);
    }
    for (size_t i = 0; i < matrix->count && !ferror(file); i++) {
        fputc('\n', file);
        write_cell(file, matrix->labels[i]);
        for (size_t j = 0; j < matrix->count; j++)
            write_number(file, matrix->elements[i * matrix->count + j]);
    }
    fputc('\n', file);
}

bool covariance_write(const char *path, const char *const *labels, const double *covariance, size_t count,
                      Error *error)
{
    return whole_file_write(path, write_matrix, &(LabelledMatrix){labels, covariance, count}, error);
}

/* A pipe or a device has nothing to lose. */
bool covariance_check_path(const char *path, bool may_overwrite, Error *error)
{
    struct stat status;
    return !path || may_overwrite || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
           REFUSE(error, "%s exists. Write the covariance to another file, or overwrite it with --force",
                  path);
}
