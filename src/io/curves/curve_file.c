/* Reads a curve file; see curve_file.h. A statement is a comment of the form "# key: value". A block is a run
 * of rows whose magnetic field or temperature a comment or a title above them gives (see curve_blocks.h). */
#include "io/curves/curve_file.h"

#include <stdio.h>
#include <strings.h>

#include "base/vector.h"
#include "io/comments/site_order.h"
#include "io/curves/curve_blocks.h"
#include "io/curves/curve_layout.h"
#include "io/curves/spectrum_columns.h"
#include "io/text/decimal_marks.h"
#include "io/text/number.h"

typedef struct {
    CurveFile *curve;
    CurveContext *context;
    CurveLayout layout;   /* which column holds what */
    Fields row;           /* the cells of the current line */
    DecimalMarks marks;   /* records whether the numbers have decimal points or decimal commas */
    const Source *source; /* the input file */
    size_t next_comment;  /* the index of the first of the source's comments that has not been read yet */
    CurveBlocks blocks;   /* the magnetic field and the temperature that comments give for the current rows */
    bool is_restated[STATED_KEYS]; /* whether a comment since the last row gives this key */
    SiteOrder order;               /* the end of a label such as IXZ at which site 0 stands */
    /* multiplies the numbers of the error column, to convert them to the unit of the measured quantity */
    double error_scale;
    bool errors_are_relative; /* the error column is in percent of the value */
    TermReader terms;         /* parses the cells of the column "term" */
    SpectrumColumns spectrum; /* reads the columns of spectra and transitions */
} CurveReader;

bool curve_per_read(const Statement *statement, const char *file, double *per, Error *error)
{
    return !statement->text ||
           (statement_check(statement, file, error) &&
            (number_read_whole(statement->text, "the sites of a mole", 1, 1e9, per, error) ||
             AT_LINE(error, file, statement->line)));
}

/* Refuses a statement that first appears between the rows. It could be meant only for the rows below it,
 * as when two files were joined. */
static bool check_statement_position(const Statement *statement, const RawTable *raw, size_t first_row,
                                     Error *error)
{
    return statement->line <= first_row || statement->line > raw->lines[raw->count - 1].number ||
           REFUSE(error,
                  "%s:%zu: this comment gives '%s', but the rows above it have none. Put such a line first",
                  raw->name, statement->line, statement->label);
}

/* Checks the comments "# axis:", which give the magnetic field's direction, and sets curve->axis. */
static bool read_axis_statement(CurveReader *self, const RawTable *raw, size_t first_row, Error *error)
{
    const Statement *axis = &raw->source->statements.of[STATED_AXIS];
    if (self->layout.column_of[ROLE_AXIS] != NO_COLUMN) {
        self->curve->axis = "";
        if (axis->text)
            source_warn_at(self->source, axis->line,
                           "this comment is not taken for the axis, which has a column");
        return true;
    }
    TRY(statement_check_stray(axis, raw->name, raw->source->notes, error));
    if (!axis->text)
        return true;
    self->curve->axis = pool_format(&self->curve->pool, "%s", axis->count > 1 ? "" : axis->text);
    for (const StatedValue *value = axis->values; value < axis->values + axis->count; value++)
        TRY(axis_read(value->text, (double[AXES]){0}, error) || AT_LINE(error, raw->name, value->line));
    return check_statement_position(axis, raw, first_row, error) &&
           statements_check_blocks(&raw->source->statements, STATED_AXIS, raw->name, error) &&
           pool_check(&self->curve->pool, error);
}

/* Above the rows, "# units:" gives the model's unit, which qis simulate copies into its output. Between
 * the rows it could be meant to change a column's unit, which is refused. */
static bool check_units(const CurveReader *self, const RawTable *raw, size_t first_row, Error *error)
{
    const Statement *units = &raw->source->statements.of[STATED_UNITS];
    if (!units->text || !unit_is_known(units->text))
        return true;
    if (!self->context->has_units)
        source_warn_at(self->source, units->line,
                       "this comment is not used: the model has no units, so all are pure numbers");
    bool is_harmless = units->line <= first_row;
    for (CurveRole role = 0; role <= ROLE_FIELD; role++)
        is_harmless |= units_agree(units->text, self->curve->headings[role].unit.text);
    const size_t line = is_harmless ? units->contrary_line : units->line;
    return !line || line > raw->lines[raw->count - 1].number ||
           REFUSE(error,
                  "%s:%zu: this comment cannot change the units of a curve, which stand in its header. Give "
                  "each part its own file",
                  raw->name, line);
}

/* Applies the file's statements of units, sites per formula unit and field direction. Called once, at
 * `first_row`, the line number of the first data row. */
static bool read_statements(CurveReader *self, const RawTable *raw, size_t first_row, Error *error)
{
    const Statement *per = &raw->source->statements.of[STATED_PER];
    for (CurveRole role = ROLE_TEMPERATURE; role <= ROLE_FIELD; role++)
        if (self->blocks.values[role].line)
            self->curve->headings[role] = self->blocks.values[role].heading;
    return check_units(self, raw, first_row, error) &&
           statement_check_stray(per, raw->name, raw->source->notes, error) &&
           curve_per_read(per, raw->name, &self->curve->per, error) &&
           check_statement_position(per, raw, first_row, error) &&
           read_axis_statement(self, raw, first_row, error);
}

/* Warns of MK and MT, which a file written in capitals may use for mK and mT. */
static void warn_of_mega_prefix(const CurveReader *self)
{
    for (CurveRole role = ROLE_TEMPERATURE; role <= ROLE_FIELD; role++) {
        const char *unit = self->curve->headings[role].unit.text;
        if (text_equal(unit, "MK") || text_equal(unit, "MT"))
            source_warn(self->source, "the M of '%s' is read as mega; milli is a small m", unit);
    }
}

/* Finds the factors that convert each column to its standard unit. Refuses a curve that lacks a temperature,
 * or a magnetic field that it needs. */
static bool find_unit_scales(CurveReader *self, Error *error)
{
    CurveFile *curve = self->curve;
    const Quantity quantity = curve->headings[ROLE_QUANTITY].quantity;
    const bool has_temperature = curve->headings[ROLE_TEMPERATURE].role != ROLE_NONE;
    if (curve->headings[ROLE_FIELD].role == ROLE_NONE &&
        ((quantity == QUANTITY_MAGNETIZATION && self->context->has_units) ||
         quantity == QUANTITY_ENTROPY_CHANGE))
        return REFUSE(error, "%s needs a column 'field', or a line such as '# field: 0.1 T'",
                      quantity == QUANTITY_MAGNETIZATION ? "a magnetization" : "an entropy change");
    for (CurveRole role = 0; role <= ROLE_FIELD; role++)
        TRY(curve->headings[role].role == ROLE_NONE ||
            heading_scale(&curve->headings[role], self->context->has_units, &curve->scales[role], error));
    if (!has_temperature && quantity == QUANTITY_TRANSITION)
        self->blocks.values[ROLE_TEMPERATURE].value = curve->scales[ROLE_TEMPERATURE] = 1;
    else if (!has_temperature)
        TRY(curve_file_take_beta(curve, self->context, &self->blocks.values[ROLE_TEMPERATURE].value, error));
    TRY(quantity != QUANTITY_INTENSITY ||
        spectrum_columns_open(&self->spectrum, self->source, curve, self->context, error));
    warn_of_mega_prefix(self);
    CurveHeading of_errors = curve->headings[ROLE_QUANTITY];
    of_errors.unit = self->layout.headings[ROLE_ERROR].unit;
    self->errors_are_relative = text_equal(of_errors.unit.text, "%");
    self->error_scale = curve->scales[ROLE_QUANTITY];
    TRY(!*of_errors.unit.text || self->errors_are_relative ||
        heading_scale(&of_errors, self->context->has_units, &self->error_scale, error) ||
        WITHIN(error, "the error of "));
    self->error_scale /= curve->scales[ROLE_QUANTITY];
    return true;
}

static bool read_cell(CurveReader *self, CurveRole role, size_t line, double *value, Error *error)
{
    ShortText what;
    snprintf(what.text, sizeof what.text, "the %s", heading_name(&self->layout.headings[role]));
    return self->layout.column_of[role] == NO_COLUMN ||
           marks_read(&self->marks, fields_at(&self->row, self->layout.column_of[role]), what.text, line,
                      value, error);
}

/* Finds the row's term in context->observed, the terms whose averages the curves give, or adds it there. The
 * search starts at the previous row's term, since terms mostly repeat in one order. */
static bool find_or_add_term(CurveReader *self, CurvePoint *point, Error *error)
{
    const char *text = fields_at(&self->row, self->layout.column_of[ROLE_TERM]);
    const size_t last = self->curve->count ? (size_t)self->curve->points[self->curve->count - 1].observed : 0,
                 known = self->context->observed.count;
    self->terms.site0 = site_order_at(&self->order, point->line);
    TRY(curve_context_observe(self->context, text, point->line, last, &self->terms, &point->observed, error));
    if (self->context->observed.count > known)
        site_order_end_row(&self->order, &self->terms, point->line);
    return true;
}

/* Reads the measured value and its error. Even if the command needs no values, the value is parsed, since it
 * shows which decimal mark the file uses. */
static bool read_value(CurveReader *self, CurvePoint *point, Error *error)
{
    if (!self->context->needs_values) {
        read_cell(self, ROLE_QUANTITY, point->line, &(double){0}, error);
        return true;
    }
    TRY(read_cell(self, ROLE_QUANTITY, point->line, &point->value, error) &&
        read_cell(self, ROLE_ERROR, point->line, &point->error, error));
    point->value *= self->layout.headings[ROLE_QUANTITY].is_negated ? -1 : 1;
    point->error *= self->errors_are_relative ? fabs(point->value) / 100 : self->error_scale;
    return !self->curve->has_errors || point->error >= 1 / LARGEST_NUMBER ||
           REFUSE(error, "the error must be above zero, since the residual is divided by it");
}

/* Takes the magnetic field's direction from the column "axis", or else from the nearest line "# axis:" above.
 * A single such line may also follow the last row. */
static bool read_axis(const CurveReader *self, CurvePoint *point, Error *error)
{
    const Statement *stated = &self->source->statements.of[STATED_AXIS];
    if (self->layout.column_of[ROLE_AXIS] != NO_COLUMN)
        return axis_read(fields_at(&self->row, self->layout.column_of[ROLE_AXIS]), point->axis, error);
    const StatedValue *above = statement_at(stated, point->line);
    return !stated->text || axis_read(above ? above->text : stated->text, point->axis, error);
}

static bool read_row(CurveReader *self, const RawLine *line, Error *error)
{
    CurveLayout *layout = &self->layout;
    CurvePoint point = {.temperature = self->blocks.values[ROLE_TEMPERATURE].value,
                        .field = self->blocks.values[ROLE_FIELD].value,
                        .observed = -1,
                        .line = line->number};
    TRY(curve_layout_split(layout, line->text, &self->row, error) &&
        conditions_check_row(&layout->conditions, &self->row, error));
    return read_cell(self, ROLE_TEMPERATURE, line->number, &point.temperature, error) &&
           read_cell(self, ROLE_FIELD, line->number, &point.field, error) && read_axis(self, &point, error) &&
           (layout->column_of[ROLE_TERM] == NO_COLUMN || find_or_add_term(self, &point, error)) &&
           read_value(self, &point, error) &&
           spectrum_columns_read(&self->spectrum, &self->row, &point, error) &&
           (spectrum_columns_is_origin(&self->spectrum, &point) || curve_file_add(self->curve, point, error));
}

/* Reads the comments up to `last_line` for magnetic fields and temperatures. The line "convention:" that qis
 * prints is skipped, since its H and B are symbols in the Hamiltonian. */
static bool read_comments(CurveReader *self, size_t last_line, Error *error)
{
    const Source *source = self->source;
    for (; self->next_comment < source->remark_count && source->remarks[self->next_comment].line <= last_line;
         self->next_comment++) {
        const StatedValue *remark = &source->remarks[self->next_comment];
        if (text_starts_with(remark->text, "convention:"))
            continue;
        TRY(!self->blocks.has_rows || last_line == SIZE_MAX ||
            curve_layout_check_comment(&self->layout, source->name, remark, error));
        self->is_restated[STATED_AXIS] |= strncasecmp(remark->text, "axis", strlen("axis")) == 0;
        self->is_restated[STATED_PER] |= strncasecmp(remark->text, "per", strlen("per")) == 0;
        if (self->blocks.has_rows && last_line != SIZE_MAX && comment_has_direction(remark->text))
            source_warn_at(
                self->source, remark->line,
                "this comment is not taken for the field's direction; a line such as '# axis: x' is");
        const CommentValues found = comment_values_find(remark->text, self->context->has_units);
        TRY(curve_blocks_add(&self->blocks, &found, remark->text, remark->line, error));
    }
    return true;
}

static bool row_has_numeric_cells(const CurveReader *self)
{
    for (CurveRole role = 0; role <= ROLE_FIELD; role++)
        TRY(self->layout.column_of[role] == NO_COLUMN ||
            number_is_plausible(fields_at(&self->row, self->layout.column_of[role])));
    return true;
}

/* Whether a line is the title of a block: it has only magnetic fields or temperatures, and those have no
 * column. If commas are the delimiter, "2,5 T" could also be two cells, so it is marked as unclear. */
static bool is_block_title(const CurveReader *self, const char *text, CommentValues *found)
{
    bool is_title = comment_has_only_values(found);
    for (CommentValue *candidate = found->items; candidate < found->items + found->count; candidate++) {
        if (candidate->kind == COMMENT_BARE && self->layout.separator == ',' &&
            strchr(candidate->digits.text, ',') && !strchr(text, '"'))
            *candidate = (CommentValue){.kind = COMMENT_IN_PROSE, .heading = candidate->heading};
        is_title &=
            candidate->kind <= COMMENT_BARE && !self->blocks.values[candidate->heading.role].has_column;
    }
    return is_title;
}

/* Sets `is_row` if the line is a row of data. Otherwise reads it as a title, or as the header or the row
 * of units, which are repeated where files were joined. */
static bool classify_line(CurveReader *self, const RawTable *raw, size_t index, bool *is_row, Error *error)
{
    const CurveLayout *layout = &self->layout;
    const RawLine *line = &raw->lines[index];
    const bool is_header = text_equal(line->text, layout->header),
               is_known = is_header || (layout->units && text_equal(line->text, layout->units));
    *is_row = index >= layout->first_row && !is_known;
    TRY(fields_split(&self->row, line->text, layout->separator, error));
    if (*is_row && row_has_numeric_cells(self))
        return true;
    CommentValues found = comment_values_find(line->text, self->context->has_units);
    const bool is_title_of_block = is_block_title(self, line->text, &found);
    *is_row &= !is_title_of_block;
    if (*is_row)
        return true;
    if (is_header && self->blocks.has_rows)
        self->blocks.header_line = line->number;
    if (!is_known && !is_title_of_block && !text_starts_with(line->text, "sep="))
        source_warn_at(self->source, line->number, "'%.60s' is taken for a title, not for data", line->text);
    return curve_blocks_add(&self->blocks, &found, line->text, line->number, error);
}

/* Warns if a repeated header is not followed by its own "# per:" or "# axis:". The second of two joined
 * files may have relied on the default, but inherits the first one's value. */
static void warn_of_inherited_statements(CurveReader *self)
{
    for (StatedKey key = 0; key < STATED_KEYS; key++) {
        const Statement *stated = &self->source->statements.of[key];
        const size_t header_line = self->blocks.header_line;
        if ((key == STATED_PER || (key == STATED_AXIS && self->layout.column_of[ROLE_AXIS] == NO_COLUMN)) &&
            stated->text && stated->line < header_line && !self->is_restated[key])
            source_warn_at(
                self->source, header_line,
                "the rows under this header have no line '# %s:', so they keep that of the rows above",
                stated->label);
        self->is_restated[key] = false;
    }
}

static bool read_lines(CurveReader *self, const RawTable *raw, Error *error)
{
    bool is_first_row_read = false;
    for (size_t i = 0; i < raw->count; i++) {
        const RawLine *line = &raw->lines[i];
        bool is_row;
        TRY(read_comments(self, line->number, error) && classify_line(self, raw, i, &is_row, error));
        if (!is_row)
            continue;
        warn_of_inherited_statements(self);
        TRY(curve_blocks_update(&self->blocks, line->number, error) &&
            (is_first_row_read ||
             (read_statements(self, raw, line->number, error) &&
              (find_unit_scales(self, error) || AT_LINE(error, raw->name, self->layout.header_line)))) &&
            (read_row(self, line, error) || AT_LINE(error, raw->name, line->number)));
        is_first_row_read = true;
    }
    return (self->curve->count ||
            REFUSE(error, "%s: the curve is empty: it has no rows of numbers", raw->name)) &&
           read_comments(self, SIZE_MAX, error) && curve_blocks_update(&self->blocks, AFTER_LAST_ROW, error);
}

static bool read_raw_table(CurveReader *self, const RawTable *raw, Error *error)
{
    CurveFile *curve = self->curve;
    const CurveLayout *layout = &self->layout;
    TRY(curve_layout_find(&self->layout, raw, error));
    for (CurveRole role = 0; role <= ROLE_FIELD; role++)
        curve->headings[role] =
            layout->column_of[role] == NO_COLUMN ? (CurveHeading){.role = ROLE_NONE} : layout->headings[role];
    curve->has_errors = self->context->needs_values && layout->column_of[ROLE_ERROR] != NO_COLUMN;
    for (CurveRole role = ROLE_TEMPERATURE; role <= ROLE_FIELD; role++)
        self->blocks.values[role].has_column = layout->column_of[role] != NO_COLUMN;
    TRY(read_lines(self, raw, error) && site_order_check(&self->order, true, error));
    conditions_explain(&layout->conditions, raw->source);
    return marks_check(&self->marks, raw->source, error);
}

bool curve_file_read_source(CurveFile *curve, Source *source, CurveContext *context, Error *error)
{
    RawTable raw;
    CurveReader reader = {
        .curve = curve,
        .context = context,
        .source = source,
        .blocks = {.source = source, .has_units = context->has_units, .marks = &reader.marks},
        .order = {.source = source, .given = context->tables->site0},
        .terms = table_term_reader(context->tables),
        .spectrum = {.layout = &reader.layout, .marks = &reader.marks}};
    *curve = (CurveFile){.name = source->name};
    source->notes = context->tables->notes;
    source->keeps_remarks = true;
    const bool success = raw_table_open(&raw, source, error) && raw_table_read(&raw, error) &&
                         read_raw_table(&reader, &raw, error);
    fields_free(&reader.row);
    return success;
}
