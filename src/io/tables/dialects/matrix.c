#include "io/tables/dialects/matrix.h"

#include <math.h>
#include <stdio.h>

#include "io/text/fields.h"
#include "io/text/names.h"
#include "io/text/number.h"
#include "model/operators/site_map.h"

/* Of single precision, and of six printed digits. */
static const double ROUNDING = 2e-6;

enum { LARGEST_ORDER = 2048 };

typedef struct {
    Pool pool;
    Fields row;
    char separator;
    size_t order;
    bool has_header, has_index;
    int64_t sites[LARGEST_ORDER]; /* of the columns */
    size_t lines[LARGEST_ORDER];  /* of their rows */
    double *values;
} Square;

static void square_free(Square *square)
{
    fields_free(&square->row);
    pool_free(&square->pool);
}

/* Leaves the order zero unless the header, if any, names sites and the last row is all numbers. */
static bool find_shape(Square *square, const Sheet *sheet, Error *error)
{
    Fields *row = &square->row;
    const char *last = sheet->lines[sheet->count - 1].text;
    TRY(fields_split(row, last, square->separator = fields_separator(last), error));
    const size_t width = fields_used(row);
    for (size_t i = 0; i < width; i++)
        if (!number_is_plausible(row->cells[i]) && (i > 0 || name_site(row->cells[i]) < 0))
            return true;
    const bool has_named_rows = width && !number_is_plausible(row->cells[0]);
    TRY(fields_split(row, sheet->lines[0].text, square->separator, error));
    const size_t used = fields_used(row), order = sheet->count - 1;
    bool has_names = used >= order && used <= width && width <= order + 1 && order >= 2 &&
                     order <= LARGEST_ORDER && (used == order || !number_is_plausible(row->cells[0]));
    for (size_t i = 0; has_names && i < order; i++)
        has_names = (square->sites[i] = name_site(row->cells[used - order + i])) >= 0;
    square->has_header = has_names;
    square->has_index = has_names && width > order;
    square->order = has_names                                                                          ? order
                    : width == sheet->count && width >= 2 && width <= LARGEST_ORDER && !has_named_rows ? width
                                                                                                       : 0;
    for (size_t i = 0; !has_names && i < square->order; i++)
        square->sites[i] = (int64_t)i;
    return true;
}

/* A row is that of the site beside it. A data frame's own 0, 1, 2 beside other names says no more than its
 * place. */
static bool find_row(const Square *square, size_t place, size_t *row, Error *error)
{
    const char *name = fields_at(&square->row, 0);
    const int64_t site = square->has_index ? name_site(name) : square->sites[place];
    for (*row = 0; *row < square->order; ++*row)
        if (square->sites[*row] == site && !square->lines[*row])
            return true;
    *row = place;
    return (number_is_index(name) && site == (int64_t)place && !square->lines[place]) ||
           REFUSE(error, "the row's site '%.30s' is not in the header, or is here twice", name);
}

static bool read_row(Square *square, const SheetLine *line, size_t place, Error *error)
{
    size_t row;
    TRY(fields_split(&square->row, line->text, square->separator, error));
    if (fields_used(&square->row) != square->order + square->has_index)
        return REFUSE(error, "a matrix of %zu rows needs as many numbers in each", square->order);
    TRY(find_row(square, place, &row, error));
    square->lines[row] = line->number;
    for (size_t j = 0; j < square->order; j++)
        TRY(number_read(square->row.cells[square->has_index + j], "the value",
                        &square->values[row * square->order + j], error));
    return true;
}

static bool check_row(const Square *square, size_t i, Error *error)
{
    const double *values = square->values;
    const size_t order = square->order;
    if (fabs(values[i * order + i] - 1) > ROUNDING)
        return REFUSE(error,
                      "a square of numbers is read as <Zi Zj>, whose diagonal is 1, not %g. It could be a "
                      "covariance, or have <Zi> "
                      "on its diagonal; list such data as term,value",
                      values[i * order + i]);
    for (size_t j = 0; j < i; j++)
        if (fabs(values[i * order + j] - values[j * order + i]) > ROUNDING ||
            square->sites[i] == square->sites[j])
            return REFUSE(error,
                          "a square of numbers is read as <Zi Zj>, but it is not symmetric in the sites %lld "
                          "and %lld, or has one twice",
                          (long long)square->sites[j], (long long)square->sites[i]);
    return true;
}

static bool add_pair(Sheet *sheet, const Square *square, size_t i, size_t j, TableKind kind, Error *error)
{
    char term[64];
    snprintf(term, sizeof term, "Z%lld Z%lld", (long long)square->sites[i], (long long)square->sites[j]);
    return sheet_begin_row(sheet, square->lines[i], error) && sheet_add_cell(sheet, term, error) &&
           (kind == TABLE_TERMS ||
            sheet_add_cell(sheet, phrase_number(square->values[i * square->order + j]).text, error));
}

bool matrix_rewrite(Sheet *sheet, TableKind kind, Notes *notes, Error *error)
{
    AT_SCOPE_END(square_free) Square square = {0};
    TRY(!sheet->count || find_shape(&square, sheet, error));
    if (!square.order)
        return true;
    size_t count, by_site[LARGEST_ORDER];
    const SheetLine *lines = sheet_take_lines(sheet, &count) + square.has_header;
    square.values = TAKE(&square.pool, double, square.order *square.order);
    TRY(pool_check(&square.pool, error));
    for (size_t i = 0; i < square.order; i++)
        TRY(read_row(&square, &lines[i], i, error) || AT_LINE(error, sheet->name, lines[i].number));
    for (size_t i = 0; i < square.order; i++) {
        TRY(check_row(&square, i, error) || AT_LINE(error, sheet->name, square.lines[i]));
        size_t rank = 0;
        for (size_t j = 0; j < square.order; j++)
            rank += square.sites[j] < square.sites[i];
        by_site[rank] = i;
    }
    for (size_t a = 0; a < square.order; a++)
        for (size_t b = a + 1; b < square.order; b++)
            TRY(add_pair(sheet, &square, by_site[a], by_site[b], kind, error));
    notes_add(notes,
              "%s is read as the matrix of <Zi Zj> of %zu sites, with no means taken off and no terms Zi",
              sheet->name, square.order);
    return true;
}
