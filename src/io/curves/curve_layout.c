/* Finds the header row of a curve file and assigns its columns. A column's role is what it holds: the
 * measured quantity, the temperature, the magnetic field, the error and so on (see heading.h). */
#include "io/curves/curve_layout.h"

#include "base/vector.h"
#include "io/curves/comment_values.h"
#include "io/text/names.h"
#include "io/text/number.h"

enum { MOST_TITLE_LINES = 1000, MOST_COLUMNS = 500 };

static int bracket_depth(const char *text)
{
    int depth = 0;
    for (; *text; text++)
        depth += (strchr("([", *text) != NULL) - (strchr(")]", *text) != NULL);
    return depth;
}

/* Splits a header or a row of units into cells. With blanks as the delimiter, text in brackets stays
 * together, and with `joins_units` it joins the name before it. */
static bool split_names(Fields *row, const char *line, char separator, bool joins_units, Error *error)
{
    TRY(fields_split(row, line, separator, error));
    for (size_t i = 0; separator == ' ' && row->count <= MOST_COLUMNS && i + 1 < row->count;)
        if (bracket_depth(row->cells[i]) > 0 || (joins_units && strchr("([", *row->cells[i + 1])))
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

/* A line that may be the header row, with the delimiter that suits it best. */
typedef struct {
    const char *text;
    char separator;
    int score;       /* the number of different roles that the line names */
    size_t quantity; /* the index of the column with the measured quantity, or NO_COLUMN */
} HeaderCandidate;

static bool is_header(const HeaderCandidate *candidate)
{
    return candidate->score > 1 && candidate->quantity != NO_COLUMN;
}

/* Rates a line as a header row, with the delimiter under which it names the most roles. */
static bool rate_as_header(HeaderCandidate *best, const char *line, Fields *row, Error *error)
{
    *best = (HeaderCandidate){line, 0, 0, NO_COLUMN};
    for (const char *separator = "\t;, "; *separator; separator++) {
        HeaderCandidate own = {line, *separator, 0, NO_COLUMN};
        unsigned roles = 0;
        TRY(split_names(row, line, *separator, true, error));
        if ((*separator == ' ' && best->score) || fields_used(row) < 2 || row->count > MOST_COLUMNS ||
            has_number(row))
            continue;
        const Quantity quantity = header_quantity(row);
        for (size_t i = 0; i < row->count; i++) {
            const CurveRole role = heading_read_beside(row->cells[i], quantity).role;
            roles |= role == ROLE_NONE ? 0 : 1U << role;
            own.quantity = role == ROLE_QUANTITY ? i : own.quantity;
        }
        own.score = __builtin_popcount(roles);
        *best = own.score > best->score ? own : *best;
    }
    return true;
}

bool curve_layout_is_header(const char *line, Fields *row)
{
    HeaderCandidate header;
    Error ignored;
    return rate_as_header(&header, line, row, &ignored) && is_header(&header);
}

/* Sets `is_unit_row` if the line has a known unit in some cell, and no numbers. */
static bool detect_unit_row(const CurveLayout *layout, const char *line, Fields *row, bool *is_unit_row,
                            Error *error)
{
    *is_unit_row = false;
    TRY(split_names(row, line, layout->separator, false, error));
    for (size_t i = 0; i < row->count; i++)
        *is_unit_row |= unit_is_known(heading_bare_unit(row->cells[i]).text);
    const CommentValues found = comment_values_find(line, true); /* 1 T alone is a field, not a unit */
    *is_unit_row &= !has_number(row) && !comment_has_only_values(&found);
    return true;
}

/* Finds the last header row before the first row of data; an earlier one may be a title that names
 * quantities. If there is none, finds the most similar line, for the error message. */
static bool find_header(HeaderCandidate *header, size_t *index, const RawTable *raw, Fields *row,
                        Error *error)
{
    for (size_t i = 0; i < size_min(raw->count, MOST_TITLE_LINES); i++) {
        HeaderCandidate own;
        TRY(!is_header(header) || fields_split(row, raw->lines[i].text, header->separator, error));
        if (is_header(header) && number_is_plausible(fields_at(row, header->quantity)) &&
            (header->separator != ' ' || number_is_plausible(fields_at(row, 0)) ||
             number_is_plausible(fields_at(row, row->count - 1))))
            break;
        TRY(rate_as_header(&own, raw->lines[i].text, row, error));
        if (is_header(&own) || (!is_header(header) && own.score > header->score)) {
            *header = own;
            *index = i;
        }
    }
    return true;
}

/* Looks for the header and the row of units among the lines that are not comments. */
static bool find_header_in_lines(CurveLayout *layout, const RawTable *raw, Fields *row, Error *error)
{
    HeaderCandidate header = {0};
    size_t index = 0;
    TRY(find_header(&header, &index, raw, row, error));
    if (!header.text)
        return true;
    layout->header = header.text;
    layout->separator = header.separator;
    layout->header_line = raw->lines[index].number;
    for (layout->first_row = index + 1; layout->first_row < raw->count; layout->first_row++) {
        const char *line = raw->lines[layout->first_row].text;
        bool has_units;
        TRY(detect_unit_row(layout, line, row, &has_units, error));
        if (has_number(row))
            break;
        layout->units = has_units && !layout->units ? line : layout->units;
    }
    return true;
}

/* Looks for the header in the comments, where NumPy's savetxt writes it. It must have as many cells as the
 * first row. */
static bool find_header_in_comments(CurveLayout *layout, const RawTable *raw, Fields *row, Error *error)
{
    for (size_t i = raw->source->comment_count; i-- > 0 && !layout->header;) {
        HeaderCandidate header;
        TRY(rate_as_header(&header, raw->source->comments[i], row, error));
        if (!is_header(&header) || strpbrk(header.text, ":="))
            continue;
        layout->separator = header.separator;
        TRY(split_names(row, header.text, header.separator, true, error));
        const size_t width = fields_used(row);
        bool has_units = false;
        TRY((i + 1 == raw->source->comment_count ||
             detect_unit_row(layout, raw->source->comments[i + 1], row, &has_units, error)) &&
            fields_split(row, raw->lines[0].text, layout->separator, error));
        layout->units = has_units ? raw->source->comments[i + 1] : NULL;
        layout->header = fields_used(row) == width ? header.text : NULL;
        layout->header_line = raw->lines[0].number - 1;
    }
    return true;
}

/* Gives the heading the unit from its cell in the row of units. Refuses a unit that contradicts the
 * header. */
static bool set_unit(CurveHeading *heading, const char *cell, Error *error)
{
    const ShortText unit = heading_bare_unit(text_to_ascii(cell).text);
    if (text_among(unit.text, "|-|1|none"))
        return true;
    if (*heading->unit.text && !units_agree(unit.text, heading->unit.text))
        return REFUSE(error, "a column has both the units '%s' and '%s'", heading->unit.text, unit.text);
    heading->unit = unit;
    return true;
}

/* Handles a column whose name has no role. It is refused if it seems to be the magnetic field, and otherwise
 * mostly ignored with a warning. */
static bool check_unknown_column(CurveLayout *layout, const CurveHeading *heading, const char *name,
                                 size_t column, const Source *source, Error *error)
{
    if (layout->column_of[ROLE_FIELD] == NO_COLUMN && unit_suggests_field(heading->unit.text))
        return REFUSE(
            error,
            "the column '%.40s' has the unit of a field. If it is the field, name it so; if not, remove it",
            name);
    if (condition_named(name) >= CONDITION_SETTING)
        return conditions_add(&layout->conditions, name, column, error);
    const bool labels_level =
        layout->quantity == QUANTITY_LEVELS && text_among(name, "spin|g1|g2|g3|main_axis");
    if (!text_equal(name, "truncation") && !labels_level && !(column == 0 && name_is_index(name)))
        source_warn(source,
                    *name ? "the column '%.40s' is not used" : "a column without a name%s is not used", name);
    return true;
}

/* Gives each column the role and the unit that the header names. */
static bool assign_columns(CurveLayout *layout, const Source *source, Error *error)
{
    SCOPED_FIELDS(header);
    SCOPED_FIELDS(units);
    TRY(split_names(&header, layout->header, layout->separator, true, error) &&
        split_names(&units, layout->units ? layout->units : "", layout->separator, false, error));
    layout->width = fields_used(&header);
    layout->quantity = header_quantity(&header);
    if (layout->units &&
        (layout->separator == ' ' ? units.count != layout->width : fields_used(&units) > layout->width))
        return REFUSE(error,
                      "the line of units does not have a cell for each column. Put each unit in brackets");
    for (size_t i = 0; i < layout->width; i++) {
        CurveHeading heading = heading_read_beside(header.cells[i], layout->quantity);
        if (heading.role == ROLE_NONE)
            continue;
        TRY(set_unit(&heading, fields_at(&units, i), error));
        if (layout->column_of[heading.role] != NO_COLUMN)
            return REFUSE(error,
                          "both '%.40s' and '%.40s' could be the %s, and a curve has one. Remove one, or "
                          "give each its own file",
                          header.cells[layout->column_of[heading.role]], header.cells[i],
                          heading.role == ROLE_QUANTITY ? "quantity" : heading_name(&heading));
        if (heading.role == ROLE_ERROR && heading.is_difference)
            source_warn(source, "the column '%.40s' is taken for the error", header.cells[i]);
        layout->column_of[heading.role] = i;
        layout->headings[heading.role] = heading;
    }
    /* The unknown columns come second, since their check needs to know whether the field has a column. */
    for (size_t i = 0; i < layout->width; i++) {
        CurveHeading heading = heading_read_beside(header.cells[i], layout->quantity);
        if (heading.role == ROLE_NONE)
            TRY(set_unit(&heading, fields_at(&units, i), error) &&
                check_unknown_column(layout, &heading, header.cells[i], i, source, error));
    }
    return true;
}

/* Refuses a header without a measured quantity, or whose term or error column does not suit that quantity. */
static bool check_columns(const CurveLayout *layout, Error *error)
{
    const Quantity quantity = layout->headings[ROLE_QUANTITY].quantity,
                   of_error = layout->headings[ROLE_ERROR].quantity;
    LongText names = {""};
    for (Quantity other = 0; other < QUANTITIES; other++)
        if (other != QUANTITY_VALUE && other != QUANTITY_LEVELS)
            list_text_add(&names, quantity_name(other));
    if (layout->column_of[ROLE_QUANTITY] == NO_COLUMN)
        return REFUSE(error, "the header '%.80s' names no quantity: %s, or term and value", layout->header,
                      names.text);
    if ((quantity == QUANTITY_VALUE) != (layout->column_of[ROLE_TERM] != NO_COLUMN))
        return REFUSE(error, "the columns 'term' and 'value' go together, for local values");
    if (quantity == QUANTITY_INTENSITY && layout->column_of[ROLE_ENERGY] == NO_COLUMN)
        return REFUSE(error, "a spectrum needs a column with its energy transfer, as in 'energy [meV]'");
    if (quantity == QUANTITY_TRANSITION && layout->column_of[ROLE_TO] == NO_COLUMN)
        return REFUSE(error, "a transition needs the columns 'from' and 'to' with its levels, counted from 0 "
                             "and with each degenerate one apart");
    return layout->column_of[ROLE_ERROR] == NO_COLUMN || of_error == QUANTITIES || of_error == quantity ||
           REFUSE(error, "the errors are those of %s, but the curve is of %s", quantity_name(of_error),
                  quantity_name(quantity));
}

bool curve_layout_find(CurveLayout *layout, const RawTable *raw, Error *error)
{
    SCOPED_FIELDS(row);
    *layout = (CurveLayout){0};
    for (CurveRole role = 0; role < ROLES; role++)
        layout->column_of[role] = NO_COLUMN;
    TRY(find_header_in_lines(layout, raw, &row, error));
    if (layout->first_row == raw->count)
        return REFUSE(error, "%s: the curve is empty: it has no rows of numbers", raw->name);
    TRY(layout->header || find_header_in_comments(layout, raw, &row, error));
    if (!layout->header)
        return REFUSE(error,
                      "%s:%zu: a curve needs a header with its columns and units, as in 'temperature "
                      "[K],chiT [cm3 K/mol]'",
                      raw->name, raw->lines[0].number);
    return (assign_columns(layout, raw->source, error) && check_columns(layout, error)) ||
           AT_LINE(error, raw->name, layout->header_line);
}

bool curve_layout_check_comment(const CurveLayout *layout, const char *file, const StatedValue *comment,
                                Error *error)
{
    SCOPED_FIELDS(row);
    HeaderCandidate header;
    bool has_units;
    const char *text = comment->text;
    if (strncasecmp(text, "columns:", strlen("columns:")) == 0)
        text += strlen("columns:") + strspn(text + strlen("columns:"), " \t");
    if (strpbrk(text, ":="))
        return true;
    TRY(rate_as_header(&header, text, &row, error) && detect_unit_row(layout, text, &row, &has_units, error));
    const bool has_names = is_header(&header) && header.separator == layout->separator;
    TRY(split_names(&row, text, layout->separator, has_names, error));
    for (CurveRole role = 0; (has_names || has_units) && fields_used(&row) == layout->width && role < ROLES;
         role++) {
        if (layout->column_of[role] == NO_COLUMN)
            continue;
        const CurveHeading *first = &layout->headings[role];
        const char *cell = row.cells[layout->column_of[role]];
        const CurveHeading named = has_names ? heading_read_beside(cell, layout->quantity) : *first;
        const ShortText unit = has_names ? named.unit : heading_bare_unit(text_to_ascii(cell).text);
        if (named.role != role || named.quantity != first->quantity || named.is_beta != first->is_beta ||
            named.is_negated != first->is_negated ||
            (*unit.text && (has_names || unit_is_known(unit.text)) &&
             !units_agree(unit.text, first->unit.text)))
            return REFUSE_SECOND_HEADER(error, file, comment);
    }
    return true;
}

bool curve_layout_split(const CurveLayout *layout, const char *line, Fields *row, Error *error)
{
    const size_t term = layout->column_of[ROLE_TERM];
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
