#include "io/tables/covariance.h"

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
    const Table *data;       /* the table of measured values whose covariance is read */
    TermReader terms;        /* parses the terms that label the rows and columns */
    SiteOrder order;         /* the end of a label such as IXZ at which site 0 stands */
    Fields row;              /* the cells of the current line */
    double *matrix;          /* the numbers in the order of the file */
    size_t *data_rows;       /* for each row of the file, the index of its term in the data */
    size_t *columns;         /* for each column, the index of its term in the data; NULL without a header */
    bool *is_taken;          /* for each term of the data, whether the file has named it already */
    size_t rows, named_rows; /* the rows read so far, and those of them that begin with a term */
    const Source *source;    /* the input file */
} CovarianceReader;

/* Parses the term in `text` and finds its index in the data, skipping the terms that are already taken. */
static bool find_data_row(CovarianceReader *reader, const char *text, size_t *data_row, Error *error)
{
    SCOPED_POOL(scratch);
    TermList own = {0};
    const char *label;
    reader->terms.site0 = site_order_at(&reader->order, reader->source->line_number);
    TRY(term_read(&reader->terms, text, &own, &scratch, &label, error));
    site_order_end_row(&reader->order, &reader->terms, reader->source->line_number);
    for (*data_row = 0; *data_row < reader->data->count; ++*data_row)
        if (!reader->is_taken[*data_row] && term_compare(&own, 0, &reader->data->terms, *data_row) == 0)
            return true;
    return REFUSE(error, "the term '%.60s' is not in %s, or is here more often", text, reader->data->name);
}

/* Whether the row is `count` terms, perhaps after one other cell, and so can be the header. */
static bool names_terms(const Fields *row, size_t count)
{
    const size_t used = fields_used(row);
    TRY(used == count || used == count + 1);
    for (size_t i = used - count; i < used; i++)
        TRY(term_is_plausible(row->cells[i]));
    return true;
}

static bool read_header(CovarianceReader *reader, Error *error)
{
    const size_t count = reader->data->count, first = fields_used(&reader->row) - count;
    reader->columns = ALLOC(&reader->pool, size_t, count);
    TRY(pool_check(&reader->pool, error));
    for (size_t j = 0; j < count; j++) {
        TRY(find_data_row(reader, reader->row.cells[first + j], &reader->columns[j], error));
        reader->is_taken[reader->columns[j]] = true;
    }
    memset(reader->is_taken, 0, count * sizeof *reader->is_taken);
    return true;
}

/* Whether a row is the header 0, 1, 2, ... that a data frame writes. No row of a covariance matrix looks
 * like that. */
static bool is_index_header(const Fields *row, size_t count)
{
    const size_t first = !*fields_at(row, 0);
    TRY(fields_used(row) == first + count && (first || count > 1));
    for (size_t j = 0; j < count; j++)
        TRY(text_equal(row->cells[first + j], format_number((double)j).text));
    return true;
}

static bool read_header_or_title(CovarianceReader *reader, const char *line, Error *error)
{
    const Fields *row = &reader->row;
    if (names_terms(row, reader->data->count))
        return read_header(reader, error);
    if (term_is_plausible(fields_at(row, fields_used(row) - 1)))
        return REFUSE(error,
                      "the header does not name the %zu terms of %s. If blanks part its columns, use commas",
                      reader->data->count, reader->data->name);
    source_warn_at(reader->source, reader->source->line_number,
                   "'%.60s' is taken for a title: it does not name the terms", line);
    return true;
}

static bool read_row(CovarianceReader *reader, const char *line, Error *error)
{
    const size_t count = reader->data->count;
    Fields *row = &reader->row;
    TRY(fields_split(row, line, fields_separator(line), error));
    if (!reader->rows && is_index_header(row, count))
        return true;
    if (!reader->rows && !number_is_plausible(fields_at(row, fields_used(row) - 1)))
        return read_header_or_title(reader, line, error);
    if (fields_separator(line) == ' ' && row->count > count && !number_is_plausible(row->cells[0]))
        fields_join(row, 0, row->count - count);
    const size_t used = fields_used(row);
    if (reader->rows == count || used < count || used > count + 1)
        return REFUSE(error, "the covariance must have %zu rows of %zu numbers, one for each term of %s",
                      count, count, reader->data->name);
    size_t data_row = reader->rows;
    if (used > count && !number_is_index(row->cells[0])) {
        TRY(find_data_row(reader, row->cells[0], &data_row, error));
        reader->is_taken[data_row] = true;
        reader->named_rows++;
    } else if (used > count) {
        data_row = (size_t)name_site(row->cells[0]);
    }
    for (size_t j = 0; j < count; j++)
        TRY(number_read(row->cells[used - count + j], "the covariance",
                        &reader->matrix[reader->rows * count + j], error));
    reader->data_rows[reader->rows++] = data_row;
    return true;
}

/* Finds the terms of rows that do not name one. Such a row has the term of the column with the same
 * number. The number is the row's first cell, counted from 0 or from 1, or else its position. */
static bool place_numbered_rows(CovarianceReader *reader, Error *error)
{
    const size_t count = reader->data->count;
    size_t *data_rows = reader->data_rows, least = SIZE_MAX;
    for (size_t a = 0; a < count; a++)
        least = size_min(least, data_rows[a]);
    for (size_t a = 0; a < count; a++) {
        const size_t column = data_rows[a] - least;
        if (reader->named_rows || column >= count || reader->is_taken[column])
            return REFUSE(
                error, "%s: its rows must all begin with their terms, or all with their numbers, each once",
                reader->source->name);
        reader->is_taken[column] = true;
        data_rows[a] = reader->columns ? reader->columns[column] : column;
    }
    return true;
}

/* Looks for the header among the leading comments. A comment that mentions the first term but is no valid
 * header is returned in `suspect`, since it may be meant to give the order. */
static bool read_comments(CovarianceReader *reader, const Source *source, const char **suspect, Error *error)
{
    for (size_t i = source->comment_count; i-- > 0 && !reader->columns;) {
        const char *comment = source->comments[i];
        Error cause;
        TRY(fields_split(&reader->row, comment, fields_separator(comment), error));
        if (names_terms(&reader->row, reader->data->count) && read_header(reader, &cause))
            return true;
        reader->columns = NULL;
        memset(reader->is_taken, 0, reader->data->count * sizeof *reader->is_taken);
        *suspect = strstr(comment, reader->data->labels[0]) ? comment : *suspect;
    }
    return true;
}

/* Refuses a covariance that is not symmetric or has a clearly negative eigenvalue, and warns of a correlation
 * above 1. Overwrites reader->matrix. */
static bool check_matrix(const CovarianceReader *reader, const double *covariance, Error *error)
{
    const size_t count = reader->data->count;
    const char *const *labels = reader->data->labels;
    const double largest = vector_largest(covariance, count * count);
    size_t impossible = 0;
    double *shifted = reader->matrix, *zeros = reader->matrix + count * count;
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < count; j++) {
            if (fabs(covariance[i * count + j] - covariance[j * count + i]) > 1e-6 * largest)
                return REFUSE(error, "the covariance is not symmetric at the terms '%.60s' and '%.60s'",
                              labels[i], labels[j]);
            if (pow(covariance[i * count + j], 2) >
                    1.1 * covariance[i * count + i] * covariance[j * count + j] + pow(1e-12 * largest, 2) &&
                !impossible++)
                source_warn(reader->source,
                            "the correlation of '%.60s' and '%.60s' is above 1, so error bars may be wrong. "
                            "Has it too few digits?",
                            labels[i], labels[j]);
            shifted[i * count + j] = covariance[i * count + j] + (i == j ? 1e-3 * largest + 1e-300 : 0);
        }
        if (covariance[i * count + i] < 0)
            return REFUSE(error, "the variance of '%.60s' is negative", labels[i]);
    }
    return small_solve(shifted, zeros, count) ||
           REFUSE(error, "the covariance has a negative eigenvalue, which no covariance has");
}

static bool read_matrix(CovarianceReader *reader, double *covariance, Source *source, Error *error)
{
    const size_t count = reader->data->count;
    reader->matrix = ALLOC(&reader->pool, double, (count + 1) * count);
    reader->data_rows = ALLOC(&reader->pool, size_t, count);
    reader->is_taken = ALLOC(&reader->pool, bool, count);
    TRY(pool_check(&reader->pool, error) && source_next_content(source, error));
    const char *suspect = NULL;
    TRY(read_comments(reader, source, &suspect, error));
    while (source->line)
        TRY((read_row(reader, source->line, error) || AT_SOURCE(error, source)) &&
            source_next_content(source, error));
    TRY(site_order_check(&reader->order, false, error));
    if (reader->rows < count)
        return REFUSE(error, "%s: the covariance has %zu rows, but %s has %zu terms", source->name,
                      reader->rows, reader->data->name, count);
    TRY(reader->named_rows == count || place_numbered_rows(reader, error));
    if (suspect && !reader->columns && !reader->named_rows)
        source_warn(reader->source,
                    "the comment '%.60s' is not a header of terms parted by commas, so the matrix is taken "
                    "in the order of %s",
                    suspect, reader->data->name);
    const size_t *rows = reader->data_rows, *columns = reader->columns;
    if (!columns && reader->named_rows)
        columns = rows;
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            covariance[rows[a] * count + (columns ? columns[b] : b)] = reader->matrix[a * count + b];
    return check_matrix(reader, covariance, error) || WITHIN(error, "%s: ", source->name);
}

bool covariance_read(double *covariance, Source *source, const Table *data, const TableContext *context,
                     Error *error)
{
    AT_SCOPE_END(site_map_free) SiteMap sites = {0};
    TRY(site_map_copy(&sites, &context->sites, error));
    source->notes = context->notes;
    CovarianceReader reader = {
        .data = data,
        .source = source,
        .order = {.source = source, .given = context->site0},
        .terms = {.lattice = context->lattice.name ? &context->lattice : NULL, .sites = &sites}};
    const bool success = read_matrix(&reader, covariance, source, error);
    fields_free(&reader.row);
    pool_free(&reader.pool);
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
            fprintf(file, ",%s", format_number(matrix->elements[i * matrix->count + j]).text);
    }
    fputc('\n', file);
}

bool covariance_write(const char *path, const char *const *labels, const double *covariance, size_t count,
                      Error *error)
{
    return whole_file_write(path, write_matrix, &(LabelledMatrix){labels, covariance, count}, error);
}

/* Only a regular file is protected, since writing to a pipe or a device destroys nothing. */
bool covariance_check_path(const char *path, bool may_overwrite, Error *error)
{
    struct stat status;
    return !path || may_overwrite || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
           REFUSE(error, "%s exists. Write the covariance to another file, or overwrite it with --force",
                  path);
}
