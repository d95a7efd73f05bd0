#include "io/tables/layout.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/vector.h"
#include "io/tables/header.h"
#include "io/terms/parameter.h"
#include "io/terms/spelling.h"
#include "io/terms/term.h"
#include "io/text/number.h"

/* The separator is chosen from this many lines at the end of the table. */
enum { SAMPLED_LINES = 100 };

/* Joins the words of a row's term into one cell, in a table that has blanks between its columns and no
 * header. In these examples, | separates the resulting cells:
 *     Z0 Z1 0.5 0.01   ->  Z0 Z1 | 0.5 | 0.01   Numbers at the end are columns.
 *     0.5 Z0 Z1        ->  0.5 | Z0 Z1          Without those, a leading number is a column,
 *     0.5 Z0 + Z1      ->  0.5 Z0 + Z1          unless the term is a sum.
 * A list of terms (TABLE_TERMS) needs no numbers, so there "0.5 Z0 Z1" stays one term. A leading number is
 * then a column only before a '[', as in OpenFermion's "0.5 [Z0 Z1]". */
static void join_term_cells(Fields *row, TableKind kind)
{
    size_t end = row->count, first = 0;
    while (end > 1 && number_is_plausible(row->cells[end - 1]) && !text_among(row->cells[end - 2], "+|-|*|/"))
        end--;
    if (end == row->count && end > 1 && number_is_plausible(row->cells[0]))
        first = kind != TABLE_TERMS || *row->cells[1] == '[';
    for (size_t i = 1; first && i < end; i++)
        first = *row->cells[i] != '+' && *row->cells[i] != '-';
    fields_join(row, first, end);
}

/* Splits a row into cells, drops its row number, and joins the words of its term. The number of cells is not
 * checked. */
static bool split_row(const TableLayout *layout, const char *line, Fields *row, Error *error)
{
    TRY(fields_split(row, line, layout->separator, error));
    if (layout->has_index && row->count) /* drop the row number */
        memmove(row->cells, row->cells + 1, --row->count * sizeof *row->cells);
    if (layout->separator == ' ' && !layout->header)
        join_term_cells(row, layout->kind);
    else if (layout->separator == ' ' && row->count > layout->width)
        fields_join(row, layout->place[COLUMN_TERM],
                    layout->place[COLUMN_TERM] + 1 + row->count - layout->width);
    return true;
}

bool layout_split(const TableLayout *layout, const char *line, Fields *row, Error *error)
{
    TRY(split_row(layout, line, row, error));
    if (fields_used(row) > layout->width && layout->kind != TABLE_TERMS)
        return REFUSE(error, "the row has %zu cells, but the %s has %zu%s", fields_used(row),
                      layout->header ? "header" : "first row", layout->width,
                      layout->separator == ','
                          ? ". If a comma is a decimal comma, part the columns with semicolons"
                          : "");
    return true;
}

/* Whether the cell is a list of site numbers, such as [0, 1]. */
static bool is_site_list(const char *cell)
{
    return (*cell == '[' || *cell == '(') && strpbrk(cell, "0123456789") &&
           !cell[strspn(cell, "[](), 0123456789")] && (*cell == '[' || strchr(cell, ','));
}

/* How many cells of a row are terms and how many are numbers, and the position of the first term. */
typedef struct {
    size_t terms, numbers, first_term;
} CellCounts;

static CellCounts count_cells(const Fields *row)
{
    CellCounts counts = {.first_term = NO_COLUMN};
    for (size_t i = row->count; i-- > 0;) {
        const bool is_term = (term_is_plausible(row->cells[i]) && !is_site_list(row->cells[i])) ||
                             (i == 0 && row->count > 1 &&
                              (parameter_read(row->cells[i]).kind != ROW_COUPLING ||
                               spelling_is_bare_single_ion(row->cells[i])));
        counts.terms += is_term;
        counts.numbers += !is_term && number_is_plausible(row->cells[i]);
        counts.first_term = is_term ? i : counts.first_term;
    }
    return counts;
}

/* Chooses the separator that splits the most lines into a term and a number. */
static bool choose_separator(TableLayout *layout, const RawTable *raw, Fields *row, Error *error)
{
    if (raw->is_rewritten) {
        layout->separator = '\t';
        return true;
    }
    char best = fields_separator(raw->lines[raw->count - 1].text);
    size_t most = 0;
    for (const char *separator = "\t;, "; *separator; separator++) {
        size_t score = 0;
        layout->separator = *separator;
        for (size_t i = raw->count - size_min(raw->count, SAMPLED_LINES); i < raw->count; i++) {
            TRY(split_row(layout, raw->lines[i].text, row, error));
            const CellCounts counts = count_cells(row);
            score += !counts.terms || !counts.numbers ? 0
                     : counts.terms == 1 || *separator != '\t' || counts.first_term + 1 >= row->count ||
                             !term_is_plausible(row->cells[counts.first_term + 1])
                         ? 2
                         : 1;
        }
        if (score > most) {
            most = score;
            best = *separator;
        }
    }
    layout->separator = best;
    return true;
}

/* Whether the row could be data rather than a title. A row with a mistyped term counts as data, so that
 * the mistake is reported. */
static bool might_be_data(const Fields *row)
{
    const CellCounts counts = count_cells(row);
    const size_t used = fields_used(row);
    const char *first = fields_at(row, 0), *last = fields_at(row, used - 1);
    const bool resembles_term =
        isalpha((unsigned char)first[0]) && (isdigit((unsigned char)first[1]) || strchr(first, '@'));
    return counts.terms > 0 ||
           (used > 1 && number_is_plausible(last) && (resembles_term || !number_is_index(last)));
}

/* Looks for the header row among the leading comments. A comment that also has unknown names counts only
 * if it cannot be a sentence. */
static bool find_comment_header(TableLayout *layout, const RawTable *raw, Fields *row, Error *error)
{
    TRY(fields_split(row, raw->lines[0].text, layout->separator, error));
    const size_t cells = row->count;
    for (size_t i = raw->source->comment_count; i-- > 0 && !layout->header;) {
        TRY(fields_split(row, raw->source->comments[i], layout->separator, error));
        if (header_is_plausible(row, layout->separator, true) ||
            (row->count <= cells && !strchr(raw->source->comments[i], ':') &&
             header_has_term_and_number(row)))
            layout->header = raw->source->comments[i];
    }
    return true;
}

static bool find_header(TableLayout *layout, const RawTable *raw, Fields *row, Error *error)
{
    size_t first_data = raw->count;
    for (size_t i = 0; i < raw->count; i++) {
        TRY(fields_split(row, raw->lines[i].text, layout->separator, error));
        if (header_is_plausible(row, layout->separator, false)) {
            layout->header = raw->lines[i].text;
            layout->first_row = first_data = i + 1;
            continue;
        }
        TRY(split_row(&(TableLayout){.kind = layout->kind, .separator = layout->separator},
                      raw->lines[i].text, row, error));
        const CellCounts counts = count_cells(row);
        if (might_be_data(row))
            first_data = size_min(first_data, i);
        if (layout->header || (counts.terms && (counts.numbers || layout->kind == TABLE_TERMS)))
            break;
    }
    layout->first_row = first_data;
    return layout->header || first_data > 0 || raw->is_rewritten ||
           find_comment_header(layout, raw, row, error);
}

/* Detects a first column of row numbers, as pandas writes. That column has no name in the header. In a
 * table separated by blanks, a row number differs from a factor before the term, as in "2 Z0 Z1", only in
 * that it counts up. */
static bool detect_row_numbers(TableLayout *layout, const RawTable *raw, Fields *row, Error *error)
{
    bool counts_from_zero = true, ascends = true, is_unnamed = layout->header != NULL;
    long previous = -1;
    for (size_t i = layout->first_row; i < raw->count; i++) {
        TRY(fields_split(row, raw->lines[i].text, layout->separator, error));
        if (row->count < 2 + (layout->kind != TABLE_TERMS) || !number_is_index(row->cells[0]))
            return true;
        const long number = strtol(row->cells[0], NULL, 10);
        counts_from_zero &= number - 1 == previous;
        ascends &= number > previous;
        is_unnamed &= row->count == layout->width + 1;
        previous = number;
    }
    if (layout->separator != ' ' || (layout->header && layout->place[COLUMN_TERM] != 0)) {
        layout->has_index = layout->header
                                ? is_unnamed && (layout->place[COLUMN_TERM] == 0 || counts_from_zero)
                                : counts_from_zero;
        return true;
    }
    /* When pandas prints a data frame, the header is indented past the row numbers. */
    layout->has_index = counts_from_zero || (layout->header && layout->first_row &&
                                             raw->lines[layout->first_row - 1].is_indented &&
                                             !raw->lines[layout->first_row].is_indented);
    if (!layout->has_index && ascends && raw->count - layout->first_row > 1 &&
        (layout->header || number_is_plausible(row->cells[row->count - 1])))
        return REFUSE(error, "every row begins with a whole number, which could be a row number or the "
                             "term's weight. Part the columns with commas");
    return true;
}

/* Refuses rows such as "Z,0,0.5" and "0.5 Z 0", where the integer is more likely the letter's site than a
 * value. */
static bool check_for_site_column(const TableLayout *layout, const RawTable *raw, Fields *row, size_t term,
                                  const size_t numbers[2], Error *error)
{
    for (size_t i = layout->first_row; i < raw->count; i++) {
        TRY(split_row(layout, raw->lines[i].text, row, error));
        const char *cell = fields_at(row, term), *letter = strrchr(cell, ' ') ? strrchr(cell, ' ') + 1 : cell;
        if (!text_among(letter, "X|Y|Z") || numbers[0] != term + 1 ||
            !number_is_index(fields_at(row, numbers[0])) ||
            (numbers[1] == NO_COLUMN && letter == cell && term == 0))
            return true;
    }
    return REFUSE(error, "the whole number after each letter could be its site or its value. Add a header "
                         "such as term,site,value, or write Z0");
}

/* Finds the columns of a table without a header. The order is term, number and optionally error; or
 * number, term. */
static bool guess_columns(TableLayout *layout, const RawTable *raw, Fields *row, Error *error)
{
    bool has_fraction = false;
    for (size_t i = raw->count; i-- > layout->first_row;) {
        TRY(split_row(layout, raw->lines[i].text, row, error));
        has_fraction |= strchr(raw->lines[i].text, '.') || strstr(raw->lines[i].text, "e-");
    }
    const CellCounts counts = count_cells(row);
    const size_t term = layout->place[COLUMN_TERM] = counts.terms ? counts.first_term : 0;
    layout->width = size_max(row->count, 2);
    if (is_site_list(fields_at(row, term + 1)) ||
        (term + 1 < row->count && text_equal(row->cells[term + 1], "[]")))
        layout->site_columns[layout->site_column_count++] = term + 1;
    if (layout->kind == TABLE_TERMS)
        return counts.terms <= 1 || layout->site_column_count ||
               REFUSE(error,
                      "the row has several terms. Write one a line, or add a header with a column 'term'");
    size_t numbers[2] = {term + 1, NO_COLUMN}, found = 0;
    for (int pass = 0; pass < 2 && !found; pass++)
        for (size_t i = pass ? 0 : term + 1; i < (pass ? term : row->count); i++)
            if (number_is_plausible(row->cells[i]) && !is_site_list(row->cells[i]) && found++ < 2)
                numbers[found - 1] = i;
    if (counts.terms > 1 + layout->site_column_count || found > 2 || (found == 2 && numbers[0] < term))
        return REFUSE(error, "the table has no header, and too many columns to tell them apart. Add a header "
                             "such as term,value,error");
    if (found == 2 && layout->separator == ',' && !has_fraction)
        return REFUSE(error, "the two numbers could be one with a decimal comma. Add a header, or part the "
                             "columns with semicolons");
    TRY(check_for_site_column(layout, raw, row, term, numbers, error));
    layout->place[COLUMN_NUMBER] = numbers[0];
    layout->place[COLUMN_ERROR] = layout->kind == TABLE_DATA ? numbers[1] : NO_COLUMN;
    return true;
}

/* Whether the line is the header that pandas writes for unnamed columns, such as ",0,1". */
static bool is_default_header(const char *line)
{
    size_t next = 0;
    for (char *end; *(line += strspn(line, ",;\t ")); line = end)
        TRY(isdigit((unsigned char)*line) && strtoul(line, &end, 10) == next++);
    return true;
}

bool layout_find(TableLayout *layout, const RawTable *raw, TableKind kind, Error *error)
{
    SCOPED_FIELDS(row);
    *layout = (TableLayout){.kind = kind};
    for (size_t column = 0; column < COLUMN_COUNT; column++)
        layout->place[column] = NO_COLUMN;
    if (raw->count)
        TRY(choose_separator(layout, raw, &row, error) && find_header(layout, raw, &row, error));
    if (layout->first_row == raw->count && (!raw->count || layout->header))
        return REFUSE(error, "%s: the table is empty: it has no rows such as 'Z0 Z1,0.5'", raw->name);
    if (layout->first_row == raw->count)
        layout->first_row--; /* read the last line as data, so that its error is reported */
    const size_t first_line = raw->lines[layout->first_row].number;
    if (layout->header && !(fields_split(&row, layout->header, layout->separator, error) &&
                            header_find_columns(layout, &row, raw->source->notes, error)))
        return AT_LINE(error, raw->name,
                       layout->first_row ? raw->lines[layout->first_row - 1].number : first_line - 1);
    if (!detect_row_numbers(layout, raw, &row, error) ||
        (!layout->header && !guess_columns(layout, raw, &row, error)))
        return AT_LINE(error, raw->name, first_line);
    for (size_t i = 0; i + (layout->header != NULL) < layout->first_row; i++)
        if (!text_starts_with(raw->lines[i].text, "sep=") && !is_default_header(raw->lines[i].text))
            source_warn_at(raw->source, raw->lines[i].number, "'%.60s' is taken for a title, not for data",
                           raw->lines[i].text);
    return true;
}

bool layout_check_comments(const TableLayout *layout, const Source *source, Error *error)
{
    SCOPED_FIELDS(row);
    for (size_t i = 0; i < source->remark_count; i++) {
        const StatedValue *remark = &source->remarks[i];
        TRY(fields_split(&row, remark->text, layout->separator, error));
        if (remark->line >= source->statements.content_line || !header_has_term_and_number(&row) ||
            !header_is_plausible(&row, layout->separator, true))
            continue;
        TableLayout other = {.kind = layout->kind};
        for (size_t column = 0; column < COLUMN_COUNT; column++)
            other.place[column] = NO_COLUMN;
        TRY(header_find_columns(&other, &row, NULL, error) || AT_LINE(error, source->name, remark->line));
        if (memcmp(other.place, layout->place, sizeof other.place) != 0)
            return REFUSE_SECOND_HEADER(error, source->name, remark);
    }
    return true;
}
