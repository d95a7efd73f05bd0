/* Converts a square matrix of correlations <Zi Zj> to a table of terms. The matrix may have the site
 * numbers in a header row, or in both a header row and the first column. */
#include "io/tables/dialects/dialects.h"

#include <math.h>
#include <stdio.h>

#include "io/text/fields.h"
#include "io/text/names.h"
#include "io/text/number.h"

/* The tolerance for symmetry and for the unit diagonal. It covers single precision, and numbers printed
 * with six digits. */
static const double ROUNDING_TOLERANCE = 2e-6;

enum { MOST_MATRIX_SITES = 2048 };

typedef struct {
    Fields *row; /* the cells of the current line */
    char separator;
    size_t site_count;
    bool has_header, has_index;       /* the sites are named above the columns, and in the first column */
    int64_t sites[MOST_MATRIX_SITES]; /* the site of each column */
    size_t lines[MOST_MATRIX_SITES];  /* the line number of each site's row; 0 until that row is read */
    double *values;                   /* values[i * site_count + j] = <Z Z> of sites[i] and sites[j] */
} CorrelationTable;

/* Detects a matrix, and its header and index column. `site_count` stays 0 unless the last row is all numbers
 * and the header, if any, names sites. */
static bool find_shape(CorrelationTable *matrix, const RawTable *raw, Error *error)
{
    Fields *row = matrix->row;
    const char *last = raw->lines[raw->count - 1].text;
    TRY(fields_split(row, last, matrix->separator = fields_separator(last), error));
    const size_t width = fields_used(row);
    for (size_t i = 0; i < width; i++)
        if (!number_is_plausible(row->cells[i]) && (i > 0 || name_site(row->cells[i]) < 0))
            return true;
    const bool has_named_rows = width && !number_is_plausible(row->cells[0]);
    TRY(fields_split(row, raw->lines[0].text, matrix->separator, error));
    const size_t used = fields_used(row), site_count = raw->count - 1;
    bool has_names = used >= site_count && used <= width && width <= site_count + 1 && site_count >= 2 &&
                     site_count <= MOST_MATRIX_SITES &&
                     (used == site_count || !number_is_plausible(row->cells[0]));
    for (size_t i = 0; has_names && i < site_count; i++)
        has_names = (matrix->sites[i] = name_site(row->cells[used - site_count + i])) >= 0;
    matrix->has_header = has_names;
    matrix->has_index = has_names && width > site_count;
    const bool is_bare = width == raw->count && width >= 2 && width <= MOST_MATRIX_SITES && !has_named_rows;
    matrix->site_count = has_names ? site_count : is_bare ? width : 0;
    for (size_t i = 0; !has_names && i < matrix->site_count; i++)
        matrix->sites[i] = (int64_t)i;
    return true;
}

/* Finds which matrix row the current line is, from the site in its first cell. If that cell is only
 * pandas' default row number (0, 1, 2, ...) and is not in the header, the line's position decides. */
static bool find_row(const CorrelationTable *matrix, size_t place, size_t *row, Error *error)
{
    const char *name = fields_at(matrix->row, 0);
    const int64_t site = matrix->has_index ? name_site(name) : matrix->sites[place];
    for (*row = 0; *row < matrix->site_count; ++*row)
        if (matrix->sites[*row] == site && !matrix->lines[*row])
            return true;
    *row = place;
    return (number_is_index(name) && site == (int64_t)place && !matrix->lines[place]) ||
           REFUSE(error, "the row's site '%.30s' is not in the header, or is here twice", name);
}

static bool read_row(CorrelationTable *matrix, const RawLine *line, size_t place, Error *error)
{
    size_t row;
    TRY(fields_split(matrix->row, line->text, matrix->separator, error));
    if (fields_used(matrix->row) != matrix->site_count + matrix->has_index)
        return REFUSE(error, "a matrix of %zu rows needs as many numbers in each", matrix->site_count);
    TRY(find_row(matrix, place, &row, error));
    matrix->lines[row] = line->number;
    for (size_t j = 0; j < matrix->site_count; j++)
        TRY(number_read(matrix->row->cells[matrix->has_index + j], "the value",
                        &matrix->values[row * matrix->site_count + j], error));
    return true;
}

/* Refuses the matrix unless row `i` has 1 on the diagonal, and is symmetric with the rows above it. */
static bool check_row(const CorrelationTable *matrix, size_t i, Error *error)
{
    const double *values = matrix->values;
    const size_t site_count = matrix->site_count;
    if (fabs(values[i * site_count + i] - 1) > ROUNDING_TOLERANCE)
        return REFUSE(error,
                      "a square of numbers is read as <Zi Zj>, whose diagonal is 1, not %g. It could be a "
                      "covariance, or have <Zi> on its diagonal; list such data as term,value",
                      values[i * site_count + i]);
    for (size_t j = 0; j < i; j++)
        if (fabs(values[i * site_count + j] - values[j * site_count + i]) > ROUNDING_TOLERANCE ||
            matrix->sites[i] == matrix->sites[j])
            return REFUSE(error,
                          "a square of numbers is read as <Zi Zj>, but it is not symmetric in the sites %lld "
                          "and %lld, or has one twice",
                          (long long)matrix->sites[j], (long long)matrix->sites[i]);
    return true;
}

/* Appends the table row for the term Z Z of the matrix element (i, j). */
static bool add_pair(RawTable *raw, const CorrelationTable *matrix, size_t i, size_t j, TableKind kind,
                     Error *error)
{
    char term[64];
    snprintf(term, sizeof term, "Z%lld Z%lld", (long long)matrix->sites[i], (long long)matrix->sites[j]);
    return raw_table_begin_row(raw, matrix->lines[i], error) && raw_table_add_cell(raw, term, error) &&
           (kind == TABLE_TERMS ||
            raw_table_add_cell(raw, format_number(matrix->values[i * matrix->site_count + j]).text, error));
}

bool matrix_rewrite(RawTable *raw, TableKind kind, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_FIELDS(row);
    CorrelationTable matrix = {.row = &row};
    TRY(!raw->count || find_shape(&matrix, raw, error));
    if (!matrix.site_count)
        return true;
    size_t count, by_site[MOST_MATRIX_SITES];
    const RawLine *lines = raw_table_detach_lines(raw, &count) + matrix.has_header;
    matrix.values = ALLOC(&scratch, double, matrix.site_count *matrix.site_count);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < matrix.site_count; i++)
        TRY(read_row(&matrix, &lines[i], i, error) || AT_LINE(error, raw->name, lines[i].number));
    for (size_t i = 0; i < matrix.site_count; i++) {
        TRY(check_row(&matrix, i, error) || AT_LINE(error, raw->name, matrix.lines[i]));
        size_t rank = 0;
        for (size_t j = 0; j < matrix.site_count; j++)
            rank += matrix.sites[j] < matrix.sites[i];
        by_site[rank] = i;
    }
    for (size_t a = 0; a < matrix.site_count; a++)
        for (size_t b = a + 1; b < matrix.site_count; b++)
            TRY(add_pair(raw, &matrix, by_site[a], by_site[b], kind, error));
    notes_add(raw->source->notes,
              "%s is read as the matrix of <Zi Zj> of %zu sites, with no means taken off and no terms Zi",
              raw->name, matrix.site_count);
    return true;
}
