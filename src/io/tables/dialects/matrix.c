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
static const double ROUNDING = 2e-6;

enum { LARGEST_ORDER = 2048 };

typedef struct {
    Fields *row; /* the cells of the current line */
    char separator;
    size_t order;
    bool has_header, has_index;
    int64_t sites[LARGEST_ORDER]; /* the site of each column */
    size_t lines[LARGEST_ORDER];  /* the line number of each site's row; 0 until that row is read */
    double *values;
} CorrelationTable;

/* Detects a matrix, and its header and index column. The order stays 0 unless the last row is all numbers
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
    const size_t used = fields_used(row), order = raw->count - 1;
    bool has_names = used >= order && used <= width && width <= order + 1 && order >= 2 &&
                     order <= LARGEST_ORDER && (used == order || !number_is_plausible(row->cells[0]));
    for (size_t i = 0; has_names && i < order; i++)
        has_names = (matrix->sites[i] = name_site(row->cells[used - order + i])) >= 0;
    matrix->has_header = has_names;
    matrix->has_index = has_names && width > order;
    const bool is_bare = width == raw->count && width >= 2 && width <= LARGEST_ORDER && !has_named_rows;
    matrix->order = has_names ? order : is_bare ? width : 0;
    for (size_t i = 0; !has_names && i < matrix->order; i++)
        matrix->sites[i] = (int64_t)i;
    return true;
}

/* Finds which matrix row the current line is, from the site in its first cell. If that cell is only
 * pandas' default row number (0, 1, 2, ...) and is not in the header, the line's position decides. */
static bool find_row(const CorrelationTable *matrix, size_t place, size_t *row, Error *error)
{
    const char *name = fields_at(matrix->row, 0);
    const int64_t site = matrix->has_index ? name_site(name) : matrix->sites[place];
    for (*row = 0; *row < matrix->order; ++*row)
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
    if (fields_used(matrix->row) != matrix->order + matrix->has_index)
        return REFUSE(error, "a matrix of %zu rows needs as many numbers in each", matrix->order);
    TRY(find_row(matrix, place, &row, error));
    matrix->lines[row] = line->number;
    for (size_t j = 0; j < matrix->order; j++)
        TRY(number_read(matrix->row->cells[matrix->has_index + j], "the value",
                        &matrix->values[row * matrix->order + j], error));
    return true;
}

static bool check_row(const CorrelationTable *matrix, size_t i, Error *error)
{
    const double *values = matrix->values;
    const size_t order = matrix->order;
    if (fabs(values[i * order + i] - 1) > ROUNDING)
        return REFUSE(error,
                      "a square of numbers is read as <Zi Zj>, whose diagonal is 1, not %g. It could be a "
                      "covariance, or have <Zi> on its diagonal; list such data as term,value",
                      values[i * order + i]);
    for (size_t j = 0; j < i; j++)
        if (fabs(values[i * order + j] - values[j * order + i]) > ROUNDING ||
            matrix->sites[i] == matrix->sites[j])
            return REFUSE(error,
                          "a square of numbers is read as <Zi Zj>, but it is not symmetric in the sites %lld "
                          "and %lld, or has one twice",
                          (long long)matrix->sites[j], (long long)matrix->sites[i]);
    return true;
}

static bool add_pair(RawTable *raw, const CorrelationTable *matrix, size_t i, size_t j, TableKind kind,
                     Error *error)
{
    char term[64];
    snprintf(term, sizeof term, "Z%lld Z%lld", (long long)matrix->sites[i], (long long)matrix->sites[j]);
    return raw_table_begin_row(raw, matrix->lines[i], error) && raw_table_add_cell(raw, term, error) &&
           (kind == TABLE_TERMS ||
            raw_table_add_cell(raw, format_number(matrix->values[i * matrix->order + j]).text, error));
}

bool matrix_rewrite(RawTable *raw, TableKind kind, Error *error)
{
    SCOPED_POOL(scratch);
    SCOPED_FIELDS(row);
    CorrelationTable matrix = {.row = &row};
    TRY(!raw->count || find_shape(&matrix, raw, error));
    if (!matrix.order)
        return true;
    size_t count, by_site[LARGEST_ORDER];
    const RawLine *lines = raw_table_detach_lines(raw, &count) + matrix.has_header;
    matrix.values = ALLOC(&scratch, double, matrix.order *matrix.order);
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < matrix.order; i++)
        TRY(read_row(&matrix, &lines[i], i, error) || AT_LINE(error, raw->name, lines[i].number));
    for (size_t i = 0; i < matrix.order; i++) {
        TRY(check_row(&matrix, i, error) || AT_LINE(error, raw->name, matrix.lines[i]));
        size_t rank = 0;
        for (size_t j = 0; j < matrix.order; j++)
            rank += matrix.sites[j] < matrix.sites[i];
        by_site[rank] = i;
    }
    for (size_t a = 0; a < matrix.order; a++)
        for (size_t b = a + 1; b < matrix.order; b++)
            TRY(add_pair(raw, &matrix, by_site[a], by_site[b], kind, error));
    notes_add(raw->source->notes,
              "%s is read as the matrix of <Zi Zj> of %zu sites, with no means taken off and no terms Zi",
              raw->name, matrix.order);
    return true;
}
