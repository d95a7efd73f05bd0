#include "io/curves/curve_layout.h"

#include "base/vector.h"
#include "io/text/names.h"
#include "io/text/number.h"

enum { MOST_TITLE_LINES = 1000, MOST_COLUMNS = 500 };

static int depth_of(const char *text)
{
    int depth = 0;
    for (; *text; text++)
        depth += (strchr("([", *text) != NULL) - (strchr(")]", *text) != NULL);
    return depth;
}

/* Between blanks, a unit in brackets belongs to the name before it, unless the line is one of units. */
static bool split_names(Fields *row, const char *line, char separator, bool joins_units, Error *error)
{
    TRY(fields_split(row, line, separator, error));
    for (size_t i = 0; separator == ' ' && row->count <= MOST_COLUMNS && i + 1 < row->count;)
        if (depth_of(row->cells[i]) > 0 || (joins_units && strchr("([", *row->cells[i + 1])))
            fields_join(row, i, i + 2);
        else
            i++;
    return true;
}

static bool has_number(const Fields *row)
{
    for (size_t i = 0; i < row->count; i++)
        if (number_is_plausible(row->cells[i]))
            return true;
    return false;
}

/* How many kinds of column it names; 0 if it cannot be a header. */
static int score_of(const Fields *row)
{
    unsigned roles = 0;
    for (size_t i = 0; row->count <= MOST_COLUMNS && i < row->count; i++)
        roles |= 1U << heading_read(row->cells[i]).role;
    return has_number(row) || fields_used(row) < 2 ? 0 : __builtin_popcount(roles & ((1U << ROLES) - 1));
}

/* A later line wins, since a title may name quantities too. */
static bool try_header(CurveLayout *layout, const char *line, Fields *row, int *best, Error *error)
{
    for (const char *separator = " ,;\t"; *separator; separator++) {
        TRY(!strchr(line, *separator) || split_names(row, line, *separator, true, error));
        const int score = strchr(line, *separator) ? score_of(row) : 0;
        if (score > 0 && score >= (layout->header == line ? *best : *best > 1 ? 2 : 1)) {
            *best = score;
            layout->header = line;
            layout->separator = *separator;
        }
    }
    return true;
}

static bool is_of_units(const CurveLayout *layout, const char *line, Fields *row, bool *is_so, Error *error)
{
    *is_so = false;
    TRY(split_names(row, line, layout->separator, false, error));
    for (size_t i = 0; i < row->count; i++)
        *is_so |= unit_is_known(heading_bare_unit(row->cells[i]).text);
    *is_so &= !has_number(row);
    return true;
}

/* The line after the header is looked at first, since the units K, T and m are names as well. */
static bool find_in_lines(CurveLayout *layout, const Sheet *sheet, Fields *row, const char **units,
                          Error *error)
{
    int best = 0;
    for (size_t i = 0; i < size_min(sheet->count, MOST_TITLE_LINES); i++) {
        const SheetLine *line = &sheet->lines[i];
        bool has_units = false;
        TRY(best < 2 || *units || is_of_units(layout, line->text, row, &has_units, error));
        if (has_units && row->count > 1 &&
            heading_read(fields_at(row, row->count - 1)).role != ROLE_QUANTITY) {
            *units = line->text;
            continue;
        }
        TRY(try_header(layout, line->text, row, &best, error));
        if (layout->header == line->text) {
            layout->header_line = line->number;
            *units = NULL;
        } else if (layout->header) {
            TRY(fields_split(row, line->text, layout->separator, error));
            layout->first_row =
                layout->first_row && sheet->lines[layout->first_row].number > layout->header_line
                    ? layout->first_row
                : has_number(row) ? i
                                  : 0;
            if (best > 1 && layout->first_row)
                break;
        }
    }
    return true;
}

/* As NumPy's savetxt writes it. It must have a cell for each of the first row's. */
static bool find_in_comments(CurveLayout *layout, const Sheet *sheet, Fields *row, const char **units,
                             Error *error)
{
    for (size_t i = sheet->comment_count; i-- > 0 && !layout->header;) {
        int best = 0;
        TRY(strpbrk(sheet->comments[i], ":=") || try_header(layout, sheet->comments[i], row, &best, error));
        if (!layout->header)
            continue;
        TRY(split_names(row, layout->header, layout->separator, true, error));
        const size_t width = fields_used(row);
        bool has_units = false;
        TRY((i + 1 == sheet->comment_count ||
             is_of_units(layout, sheet->comments[i + 1], row, &has_units, error)) &&
            fields_split(row, sheet->lines[0].text, layout->separator, error));
        *units = has_units ? sheet->comments[i + 1] : NULL;
        layout->header = best > 1 && fields_used(row) == width ? layout->header : NULL;
        layout->header_line = sheet->lines[0].number - 1;
    }
    return true;
}

static bool take_unit(CurveHeading *heading, const char *cell, Error *error)
{
    const Phrase unit = heading_bare_unit(unit_spell(cell).text);
    if (text_among(unit.text, "|-|1|none"))
        return true;
    if (*heading->unit.text && !text_among(unit.text, heading->unit.text))
        return REFUSE(error, "a column has both the units '%s' and '%s'", heading->unit.text, unit.text);
    heading->unit = unit;
    return true;
}

static bool pass_over(CurveLayout *layout, const CurveHeading *heading, const char *name, size_t column,
                      const Sheet *sheet, Notes *notes, Error *error)
{
    Error unheard;
    Condition *condition;
    double scale;
    if (layout->place[ROLE_FIELD] == NO_COLUMN &&
        unit_read(heading->unit.text, MEASURE_FIELD, &scale, &unheard))
        return REFUSE(
            error,
            "the column '%.40s' has the unit of a field. If it is the field, name it so; if not, remove it",
            name);
    if (condition_named(name) >= CONDITION_SETTING)
        return conditions_add(&layout->conditions, name, column, &condition, error);
    if (!text_equal(name, "truncation") && !(column == 0 && name_is_index(name)))
        notes_add(notes,
                  *name ? "%s: the column '%.40s' is not used" : "%s: a column without a name%s is not used",
                  sheet->name, name);
    return true;
}

static bool place_columns(CurveLayout *layout, const Sheet *sheet, const char *unit_line, Notes *notes,
                          Error *error)
{
    SCOPED_FIELDS(header);
    SCOPED_FIELDS(units);
    TRY(split_names(&header, layout->header, layout->separator, true, error) &&
        split_names(&units, unit_line ? unit_line : "", layout->separator, false, error));
    layout->width = fields_used(&header);
    if (unit_line &&
        (layout->separator == ' ' ? units.count != layout->width : fields_used(&units) > layout->width))
        return REFUSE(error,
                      "the line of units does not have a cell for each column. Put each unit in brackets");
    for (int are_named = 1; are_named >= 0; are_named--)
        for (size_t i = 0; i < layout->width; i++) {
            CurveHeading heading = heading_read(header.cells[i]);
            if ((heading.role != ROLE_NONE) != are_named)
                continue;
            TRY(take_unit(&heading, fields_at(&units, i), error) &&
                (are_named || pass_over(layout, &heading, header.cells[i], i, sheet, notes, error)));
            if (!are_named)
                continue;
            if (layout->place[heading.role] != NO_COLUMN)
                return REFUSE(error,
                              "both '%.40s' and '%.40s' could be the %s, and a curve has one. Remove one, or "
                              "give each its own file",
                              header.cells[layout->place[heading.role]], header.cells[i],
                              heading.role == ROLE_QUANTITY ? "quantity" : heading_name(&heading));
            layout->place[heading.role] = i;
            layout->headings[heading.role] = heading;
        }
    return true;
}

static bool check_columns(const CurveLayout *layout, Error *error)
{
    const Quantity quantity = layout->headings[ROLE_QUANTITY].quantity,
                   of_error = layout->headings[ROLE_ERROR].quantity;
    if (layout->place[ROLE_QUANTITY] == NO_COLUMN)
        return REFUSE(error,
                      "the header '%.80s' names no quantity: chi, chiT, mu_eff, magnetization, "
                      "heat_capacity, entropy, or "
                      "term and value",
                      layout->header);
    if ((quantity == QUANTITY_VALUE) != (layout->place[ROLE_TERM] != NO_COLUMN))
        return REFUSE(error, "the columns 'term' and 'value' go together, for local values");
    return layout->place[ROLE_ERROR] == NO_COLUMN || of_error == QUANTITIES || of_error == quantity ||
           REFUSE(error, "the errors are those of %s, but the curve is of %s", quantity_name(of_error),
                  quantity_name(quantity));
}

bool curve_layout_find(CurveLayout *layout, const Sheet *sheet, Notes *notes, Error *error)
{
    SCOPED_FIELDS(row);
    const char *units = NULL;
    *layout = (CurveLayout){0};
    for (CurveRole role = 0; role < ROLES; role++)
        layout->place[role] = NO_COLUMN;
    TRY(find_in_lines(layout, sheet, &row, &units, error));
    if (!sheet->count || (layout->header && !layout->first_row))
        return REFUSE(error, "%s: the curve is empty: it has no rows of numbers", sheet->name);
    TRY(layout->header || find_in_comments(layout, sheet, &row, &units, error));
    if (!layout->header)
        return REFUSE(error,
                      "%s:%zu: a curve needs a header with its columns and units, as in 'temperature "
                      "[K],chiT [cm3 K/mol]'",
                      sheet->name, sheet->lines[0].number);
    for (const SheetLine *line = sheet->lines; line < sheet->lines + layout->first_row; line++)
        if (line->text != layout->header && line->text != units && !text_starts_with(line->text, "sep="))
            notes_add(notes, "%s:%zu: '%.60s' is taken for a title, not for data", sheet->name, line->number,
                      line->text);
    return (place_columns(layout, sheet, units, notes, error) && check_columns(layout, error)) ||
           AT_LINE(error, sheet->name, layout->header_line);
}

bool curve_layout_split(const CurveLayout *layout, const char *line, Fields *row, Error *error)
{
    const size_t term = layout->place[ROLE_TERM];
    TRY(fields_split(row, line, layout->separator, error));
    if (layout->separator == ' ' && term != NO_COLUMN && row->count > layout->width)
        fields_join(row, term, term + 1 + row->count - layout->width);
    if (fields_used(row) > layout->width || (layout->separator == ' ' && row->count < layout->width))
        return REFUSE(
            error, "the row has %zu cells, but the header has %zu%s", fields_used(row), layout->width,
            layout->separator == ',' ? ". If a comma is a decimal comma, part the columns with semicolons"
                                     : "");
    return true;
}
