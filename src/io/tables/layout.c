#include "io/tables/layout.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>

#include "base/vector.h"
#include "io/tables/header.h"
#include "io/terms/parameter.h"
#include "io/terms/term.h"
#include "io/text/number.h"

enum { SAMPLED_LINES = 100 };

static void drop_first(Fields *row)
{
    if (row->count)
        memmove(row->cells, row->cells + 1, --row->count * sizeof *row->cells);
}

static bool begins_with_sign(const char *cell)
{
    return *cell == '+' || *cell == '-';
}

/* Blanks part both columns and factors. Without a header, numbers at the end are columns. If there are
 * none, a first number is one, unless a sum follows: then it is the first product's weight. */
static void gather_term(Fields *row, TableKind kind)
{
    size_t end = row->count, first = 0;
    while (end > 1 && number_is_plausible(row->cells[end - 1]) && !text_among(row->cells[end - 2], "+|-|*|/"))
        end--;
    if (end == row->count && end > 1 && number_is_plausible(row->cells[0]))
        first = kind != TABLE_TERMS || *row->cells[1] == '[';
    for (size_t i = 1; first && i < end; i++)
        first = !begins_with_sign(row->cells[i]);
    fields_join(row, first, end);
}

static bool split_freely(const Layout *layout, const char *line, Fields *row, Error *error)
{
    TRY(fields_split(row, line, layout->separator, error));
    if (layout->has_index)
        drop_first(row);
    if (layout->separator == ' ' && !layout->header)
        gather_term(row, layout->kind);
    else if (layout->separator == ' ' && row->count > layout->width)
        fields_join(row, layout->place[COLUMN_TERM],
                    layout->place[COLUMN_TERM] + 1 + row->count - layout->width);
    return true;
}

bool layout_split(const Layout *layout, const char *line, Fields *row, Error *error)
{
    TRY(split_freely(layout, line, row, error));
    if (fields_used(row) > layout->width && layout->kind != TABLE_TERMS)
        return REFUSE(error, "the row has %zu cells, but the %s has %zu%s", fields_used(row),
                      layout->header ? "header" : "first row", layout->width,
                      layout->separator == ','
                          ? ". If a comma is a decimal comma, part the columns with semicolons"
                          : "");
    return true;
}

/* As in [0, 1]. */
static bool is_site_list(const char *cell)
{
    return (*cell == '[' || *cell == '(') && strpbrk(cell, "0123456789") &&
           !cell[strspn(cell, "[](), 0123456789")] && (*cell == '[' || strchr(cell, ','));
}

typedef struct {
    size_t terms, numbers, first_term;
} Census;

static Census census_of(const Fields *row)
{
    Census census = {.first_term = NO_COLUMN};
    for (size_t i = row->count; i-- > 0;) {
        const char *rest;
        const bool is_term =
            (term_is_plausible(row->cells[i]) && !is_site_list(row->cells[i])) ||
            (i == 0 && row->count > 1 && parameter_kind(row->cells[i], &rest) != ROW_COUPLING);
        census.terms += is_term;
        census.numbers += !is_term && number_is_plausible(row->cells[i]);
        census.first_term = is_term ? i : census.first_term;
    }
    return census;
}

/* The separator under which the most lines are a term and a number. */
static bool choose_separator(Layout *layout, const Sheet *sheet, Fields *row, Error *error)
{
    if (sheet->is_rewritten) {
        layout->separator = '\t';
        return true;
    }
    char best = fields_separator(sheet->lines[sheet->count - 1].text);
    size_t most = 0;
    for (const char *separator = "\t;, "; *separator; separator++) {
        size_t score = 0;
        layout->separator = *separator;
        for (size_t i = sheet->count - size_min(sheet->count, SAMPLED_LINES); i < sheet->count; i++) {
            TRY(split_freely(layout, sheet->lines[i].text, row, error));
            const Census census = census_of(row);
            score += !census.terms || !census.numbers ? 0
                     : census.terms == 1 || *separator != '\t' || census.first_term + 1 >= row->count ||
                             !term_is_plausible(row->cells[census.first_term + 1])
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

/* A title has no term in it. A row with a mistyped term is still data, so that it gets its message. */
static bool might_be_data(const Fields *row)
{
    const Census census = census_of(row);
    const size_t used = fields_used(row);
    const char *first = fields_at(row, 0), *last = fields_at(row, used - 1);
    const bool resembles_term =
        isalpha((unsigned char)first[0]) && (isdigit((unsigned char)first[1]) || strchr(first, '@'));
    return census.terms > 0 ||
           (used > 1 && number_is_plausible(last) && (resembles_term || !number_is_index(last)));
}

/* A comment with names that are not all known is a header only if it could not be a sentence. */
static bool find_comment_header(Layout *layout, const Sheet *sheet, Fields *row, Error *error)
{
    TRY(fields_split(row, sheet->lines[0].text, layout->separator, error));
    const size_t cells = row->count;
    for (size_t i = sheet->comment_count; i-- > 0 && !layout->header;) {
        TRY(fields_split(row, sheet->comments[i], layout->separator, error));
        if (header_is_plausible(row, layout->separator, true) ||
            (row->count <= cells && !strchr(sheet->comments[i], ':') && header_has_term_and_number(row)))
            layout->header = sheet->comments[i];
    }
    return true;
}

static bool find_header(Layout *layout, const Sheet *sheet, Fields *row, Error *error)
{
    size_t first_data = sheet->count;
    for (size_t i = 0; i < sheet->count; i++) {
        TRY(fields_split(row, sheet->lines[i].text, layout->separator, error));
        if (header_is_plausible(row, layout->separator, false)) {
            layout->header = sheet->lines[i].text;
            layout->first_row = first_data = i + 1;
            continue;
        }
        TRY(split_freely(&(Layout){.kind = layout->kind, .separator = layout->separator},
                         sheet->lines[i].text, row, error));
        const Census census = census_of(row);
        if (might_be_data(row))
            first_data = size_min(first_data, i);
        if (layout->header || (census.terms && (census.numbers || layout->kind == TABLE_TERMS)))
            break;
    }
    layout->first_row = first_data;
    return layout->header || first_data > 0 || sheet->is_rewritten ||
           find_comment_header(layout, sheet, row, error);
}

/* A data frame's index has no name above it, or between blanks cannot be told from a weight but by counting.
 */
static bool find_index(Layout *layout, const Sheet *sheet, Fields *row, Error *error)
{
    bool counts_from_zero = true, ascends = true, is_unnamed = layout->header != NULL;
    long previous = -1;
    for (size_t i = layout->first_row; i < sheet->count; i++) {
        TRY(fields_split(row, sheet->lines[i].text, layout->separator, error));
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
    /* A printed frame has blanks above its index. */
    layout->has_index = counts_from_zero || (layout->header && layout->first_row &&
                                             sheet->lines[layout->first_row - 1].is_indented &&
                                             !sheet->lines[layout->first_row].is_indented);
    if (!layout->has_index && ascends && sheet->count - layout->first_row > 1 &&
        (layout->header || number_is_plausible(row->cells[row->count - 1])))
        return REFUSE(error, "every row begins with a whole number, which could be a row number or the "
                             "term's weight. Part the columns with commas");
    return true;
}

/* In "Z,0,0.5" and "0.5 Z 0", the whole number is more likely the letter's site. */
static bool check_for_site_column(const Layout *layout, const Sheet *sheet, Fields *row, size_t term,
                                  const size_t numbers[2], Error *error)
{
    for (size_t i = layout->first_row; i < sheet->count; i++) {
        TRY(split_freely(layout, sheet->lines[i].text, row, error));
        const char *cell = fields_at(row, term), *letter = strrchr(cell, ' ') ? strrchr(cell, ' ') + 1 : cell;
        if (!text_among(letter, "X|Y|Z") || numbers[0] != term + 1 ||
            !number_is_index(fields_at(row, numbers[0])) ||
            (numbers[1] == NO_COLUMN && letter == cell && term == 0))
            return true;
    }
    return REFUSE(error, "the whole number after each letter could be its site or its value. Add a header "
                         "such as term,site,value, or write Z0");
}

/* Without a header: the term, then its number and its error; or the number, then the term. */
static bool place_by_content(Layout *layout, const Sheet *sheet, Fields *row, Error *error)
{
    bool has_fraction = false;
    for (size_t i = sheet->count; i-- > layout->first_row;) {
        TRY(split_freely(layout, sheet->lines[i].text, row, error));
        has_fraction |= strchr(sheet->lines[i].text, '.') || strstr(sheet->lines[i].text, "e-");
    }
    const Census census = census_of(row);
    const size_t term = layout->place[COLUMN_TERM] = census.terms ? census.first_term : 0;
    layout->width = size_max(row->count, 2);
    if (is_site_list(fields_at(row, term + 1)) ||
        (term + 1 < row->count && text_equal(row->cells[term + 1], "[]")))
        layout->site_columns[layout->site_column_count++] = term + 1;
    if (layout->kind == TABLE_TERMS)
        return census.terms <= 1 || layout->site_column_count ||
               REFUSE(error,
                      "the row has several terms. Write one a line, or add a header with a column 'term'");
    size_t numbers[2] = {term + 1, NO_COLUMN}, found = 0;
    for (int pass = 0; pass < 2 && !found; pass++)
        for (size_t i = pass ? 0 : term + 1; i < (pass ? term : row->count); i++)
            if (number_is_plausible(row->cells[i]) && !is_site_list(row->cells[i]) && found++ < 2)
                numbers[found - 1] = i;
    if (census.terms > 1 + layout->site_column_count || found > 2 || (found == 2 && numbers[0] < term))
        return REFUSE(error, "the table has no header, and too many columns to tell them apart. Add a header "
                             "such as term,value,error");
    if (found == 2 && layout->separator == ',' && !has_fraction)
        return REFUSE(error, "the two numbers could be one with a decimal comma. Add a header, or part the "
                             "columns with semicolons");
    TRY(check_for_site_column(layout, sheet, row, term, numbers, error));
    layout->place[COLUMN_NUMBER] = numbers[0];
    layout->place[COLUMN_ERROR] = layout->kind == TABLE_DATA ? numbers[1] : NO_COLUMN;
    return true;
}

/* A data frame's ",0,1". */
static bool is_default_header(const char *line)
{
    size_t next = 0;
    for (char *end; *(line += strspn(line, ",;\t ")); line = end)
        TRY(isdigit((unsigned char)*line) && strtoul(line, &end, 10) == next++);
    return true;
}

bool layout_find(Layout *layout, const Sheet *sheet, TableKind kind, Notes *notes, Error *error)
{
    SCOPED_FIELDS(row);
    *layout = (Layout){.kind = kind};
    for (size_t column = 0; column < COLUMN_COUNT; column++)
        layout->place[column] = NO_COLUMN;
    if (sheet->count)
        TRY(choose_separator(layout, sheet, &row, error) && find_header(layout, sheet, &row, error));
    if (layout->first_row == sheet->count && (!sheet->count || layout->header))
        return REFUSE(error, "%s: the table is empty: it has no rows such as 'Z0 Z1,0.5'", sheet->name);
    if (layout->first_row == sheet->count)
        layout->first_row--; /* so that a line gets a message */
    const size_t first_line = sheet->lines[layout->first_row].number;
    if (layout->header && !(fields_split(&row, layout->header, layout->separator, error) &&
                            header_place_columns(layout, &row, notes, error)))
        return AT_LINE(error, sheet->name,
                       layout->first_row ? sheet->lines[layout->first_row - 1].number : first_line - 1);
    if (!find_index(layout, sheet, &row, error) ||
        (!layout->header && !place_by_content(layout, sheet, &row, error)))
        return AT_LINE(error, sheet->name, first_line);
    for (size_t i = 0; i + (layout->header != NULL) < layout->first_row; i++)
        if (!text_starts_with(sheet->lines[i].text, "sep=") && !is_default_header(sheet->lines[i].text))
            notes_add(notes, "%s:%zu: '%.60s' is taken for a title, not for data", sheet->name,
                      sheet->lines[i].number, sheet->lines[i].text);
    return true;
}

bool layout_check_comments(const Layout *layout, const Source *source, Error *error)
{
    SCOPED_FIELDS(row);
    for (size_t i = 0; i < source->remark_count; i++) {
        const StatedValue *remark = &source->remarks[i];
        TRY(fields_split(&row, remark->text, layout->separator, error));
        if (remark->line >= source->statements.content_line || !header_has_term_and_number(&row) ||
            !header_is_plausible(&row, layout->separator, true))
            continue;
        Layout other = {.kind = layout->kind};
        for (size_t column = 0; column < COLUMN_COUNT; column++)
            other.place[column] = NO_COLUMN;
        TRY(header_place_columns(&other, &row, NULL, error) || AT_LINE(error, source->name, remark->line));
        if (memcmp(other.place, layout->place, sizeof other.place) != 0)
            return REFUSE_SECOND_HEADER(error, source->name, remark);
    }
    return true;
}
