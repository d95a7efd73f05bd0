#include "io/tables/table.h"

#include <ctype.h>
#include <stdint.h>

#include "base/vector.h"
#include "io/comments/site_order.h"
#include "io/lattices/lattice_file.h"
#include "io/tables/dialects/dialects.h"
#include "io/tables/extra_columns.h"
#include "io/terms/members.h"
#include "io/terms/parameter.h"
#include "io/terms/spin_text.h"
#include "io/text/decimal_marks.h"
#include "io/text/number.h"

typedef struct {
    Table *table;
    TableContext *context;
    Layout layout;
    TermReader terms;
    SiteOrder order;
    Fields row;
    ExtraColumns extra;
    bool has_errors, has_bounds, has_split_value;
    DecimalMarks marks;
    size_t line_without_error;
} Reading;

static const char *cell_of(const Reading *reading, Column column)
{
    return fields_at(&reading->row, reading->layout.place[column]);
}

static bool read_cell(Reading *reading, Column column, const char *what, size_t line, double *value,
                      Error *error)
{
    return marks_read(&reading->marks, cell_of(reading, column), what, line, value, error);
}

static bool read_bound(Reading *reading, Column column, size_t line, double *bound, Error *error)
{
    const bool is_lower = column == COLUMN_LOWER;
    *bound = is_lower ? -INFINITY : INFINITY;
    return text_among(cell_of(reading, column), is_lower ? "|-|-inf|-infinity" : "|-|inf|+inf|infinity") ||
           read_cell(reading, column, is_lower ? "the lower bound" : "the upper bound", line, bound, error);
}

/* A fixed row gets equal bounds. */
static bool read_guess(Reading *reading, size_t line, RowNumbers *numbers, Error *error)
{
    const char *fixed = cell_of(reading, COLUMN_FIXED);
    TRY(read_cell(reading, COLUMN_NUMBER, "the coefficient", line, &numbers->number, error));
    if (numbers->lower > numbers->upper)
        return REFUSE(error, "the lower bound is above the upper one");
    if (numbers->number < numbers->lower || numbers->number > numbers->upper)
        return REFUSE(error, "the first guess %.9g is not within its bounds", numbers->number);
    double imaginary;
    reading->has_errors = reading->layout.place[COLUMN_ERROR] != NO_COLUMN;
    if (!number_parse(cell_of(reading, COLUMN_ERROR), &numbers->error, &imaginary))
        numbers->error = INFINITY;
    if (text_among(fixed, "yes|y|true|1|1.0|x|fixed"))
        numbers->lower = numbers->upper = numbers->number;
    else if (!text_among(fixed, "|-|no|n|false|0|0.0|free"))
        return REFUSE(error, "the column 'fixed' takes yes, no or nothing, not '%.30s'", fixed);
    return true;
}

static bool read_numbers(Reading *reading, size_t line, RowNumbers *numbers, Error *error)
{
    const TableKind kind = reading->layout.kind;
    if (kind == TABLE_TERMS)
        return true;
    TRY(read_bound(reading, COLUMN_LOWER, line, &numbers->lower, error) &&
        read_bound(reading, COLUMN_UPPER, line, &numbers->upper, error));
    if (kind == TABLE_MODEL)
        return read_guess(reading, line, numbers, error);
    const bool has_lower = isfinite(numbers->lower), has_upper = isfinite(numbers->upper);
    if (*cell_of(reading, COLUMN_NUMBER) || !reading->has_bounds) {
        TRY(read_cell(reading, COLUMN_NUMBER, kind == TABLE_DATA ? "the value" : "the coefficient", line,
                      &numbers->number, error));
        if (has_lower || has_upper)
            return REFUSE(
                error,
                "the row has both a value and bounds, and only one of them can be fitted. Remove the other");
        numbers->lower = numbers->upper = numbers->number;
    } else if (numbers->lower > numbers->upper) {
        return REFUSE(error, "the lower bound is above the upper one");
    } else {
        numbers->number = has_lower && has_upper ? (numbers->lower + numbers->upper) / 2
                          : has_lower            ? numbers->lower
                          : has_upper            ? numbers->upper
                                                 : 0;
    }
    if (kind != TABLE_DATA || !*cell_of(reading, COLUMN_ERROR)) {
        reading->line_without_error = reading->line_without_error ? reading->line_without_error : line;
        return true;
    }
    reading->has_errors = true;
    return read_cell(reading, COLUMN_ERROR, "the error", line, &numbers->error, error) &&
           (numbers->error >= 0 || REFUSE(error, "the error is negative"));
}

/* Without a reader, the text is only a label and the term is zero. */
bool table_add_term(Table *table, const char *text, size_t line, TermReader *reader, Error *error)
{
    Pool *pool = &table->pool;
    const size_t count = table->count + 1;
    if (count > MOST_TERMS)
        return REFUSE(error, "the table has more than %d terms, which is the limit", MOST_TERMS);
    TRY(RESERVE(pool, table->labels, count, error) && RESERVE(pool, table->lines, count, error) &&
        RESERVE(pool, table->numbers, count, error));
    if (reader)
        TRY(term_read(reader, text, &table->terms, pool, &table->labels[table->count], error));
    else
        TRY(terms_begin(&table->terms, pool, error) &&
            ((table->labels[table->count] = pool_format(pool, "%s", text)) || pool_check(pool, error)));
    table->lines[table->count++] = line;
    return true;
}

bool table_add_members(Table *table, const char *text, size_t line, TermReader *reader, bool per_bond,
                       size_t *members, Error *error)
{
    SCOPED_POOL(scratch);
    const char **texts;
    TRY(term_per_member(text, per_bond ? reader->lattice : NULL, &scratch, &texts, members, error));
    for (size_t m = 0; m < *members; m++)
        TRY(table_add_term(table, texts[m], line, reader, error));
    return true;
}

bool table_fill_members(Table *table, size_t members, TableKind kind, RowNumbers numbers, Error *error)
{
    const size_t first = table->count - members;
    const double shares = kind == TABLE_DATA ? (double)members : 1;
    TRY(RESERVE(&table->pool, table->errors, table->count, error) &&
        RESERVE(&table->pool, table->lower, table->count, error) &&
        RESERVE(&table->pool, table->upper, table->count, error));
    vector_fill(table->numbers + first, numbers.number / shares, members);
    vector_fill(table->errors + first, numbers.error / sqrt(shares), members);
    vector_fill(table->lower + first, numbers.lower / shares, members);
    vector_fill(table->upper + first, numbers.upper / shares, members);
    return true;
}

static bool add_rows(Reading *reading, const char *term, size_t line, Error *error)
{
    const TableKind kind = reading->layout.kind;
    const char *rest;
    const bool is_parameter = parameter_kind(term, &rest) != ROW_COUPLING;
    if (is_parameter && (kind == TABLE_HAMILTONIAN || kind == TABLE_TERMS)) {
        notes_add(reading->context->notes, "%s:%zu: the row '%.30s' belongs to curves, and is not used",
                  reading->table->name, line, term);
        return true;
    }
    if (kind == TABLE_MODEL && !is_parameter && isalpha((unsigned char)*term) && strlen(term) <= 4 &&
        !term_is_plausible(term))
        return REFUSE(error,
                      "the row '%s' is none of a model's: those are terms such as -2 S0.S1, and g, g(0 3), "
                      "theta and chi0",
                      term);
    size_t members = 1;
    TRY(is_parameter && kind == TABLE_MODEL ? table_add_term(reading->table, term, line, NULL, error)
                                            : table_add_members(reading->table, term, line, &reading->terms,
                                                                reading->context->per_bond, &members, error));
    const int64_t sites = reading->context->given_sites > 0 ? reading->context->given_sites
                                                            : lattice_span(&reading->context->lattice);
    if (sites && reading->terms.sites->span > sites)
        return REFUSE(error, "the term names site %lld, but there are %lld sites, counted from 0",
                      (long long)reading->terms.sites->span - 1, (long long)sites);

    RowNumbers numbers = {0};
    reading->has_split_value |= kind == TABLE_DATA && members > 1;
    return read_numbers(reading, line, &numbers, error) &&
           table_fill_members(reading->table, members, kind, numbers, error);
}

static bool check_whole(Reading *reading, Error *error)
{
    Table *table = reading->table;
    TRY(marks_check(&reading->marks, table->name, reading->context->notes, error));
    if (reading->has_errors && reading->line_without_error)
        return REFUSE(error,
                      "%s:%zu: the error is missing, though other rows have one. Write 0 for an exact value",
                      table->name, reading->line_without_error);
    if (!reading->has_errors)
        table->errors = NULL;
    if (!reading->has_bounds)
        table->lower = table->upper = NULL;
    if (reading->has_split_value)
        notes_add(reading->context->notes,
                  "%s: with --per-bond, each member of a class gets an equal share of the class's value",
                  table->name);
    return true;
}

TermReader table_term_reader(TableContext *context)
{
    return (TermReader){.lattice = context->lattice.name ? &context->lattice : NULL,
                        .site0 = context->site0,
                        .spins = context->spins,
                        .sites = &context->sites};
}

static bool take_spins(TableContext *context, const Sheet *sheet, Error *error)
{
    SpinList stated;
    const Statement *spins = &sheet->statements->of[STATED_SPINS];
    if (sheet->line_like_spins && !spins->text && !context->spins_origin)
        notes_add(
            context->notes,
            "%s:%zu: this comment is not read, so every spin is 1/2. Spins are given as in '# spins: 1,1/2'",
            sheet->name, sheet->line_like_spins);
    if (!spins->text)
        return true;
    TRY(statement_check(spins, sheet->name, error));
    TRY(spins_read(&stated, spins->text, &context->pool, error) ||
        WITHIN(error, "%s: in its line '# spins:', ", sheet->name));
    if (!context->spins_origin && (!context->sites.count || !spins_are_large(stated))) {
        context->spins = stated;
        context->spins_origin = pool_format(&context->pool, "%s", sheet->name);
    } else if (!spins_equal(stated, context->spins)) {
        return REFUSE(error, "%s has the spins %.60s, but %s has %.60s", sheet->name,
                      spins_format(stated, &context->pool),
                      context->spins_origin ? context->spins_origin
                                            : "an earlier table, with no line '# spins:' and no --spins,",
                      spins_format(context->spins, &context->pool));
    }
    return pool_check(&context->pool, error);
}

/* Without --lattice, a class term is on the lattice that the table names. */
static bool take_lattice(TableContext *context, const Sheet *sheet, const char *term, size_t line,
                         Error *error)
{
    const Statement *stated = &sheet->statements->of[STATED_LATTICE];
    if (!stated->text || !(term_has_class(term) || strncasecmp(term, "g@", 2) == 0))
        return true;
    TRY(statement_check(stated, sheet->name, error) &&
        statement_check_stray(stated, sheet->name, context->notes, error));
    return context->lattice.name ||
           lattice_load(&context->lattice, stated->text, context->lattice_paths, context->shelf, NULL,
                        error) ||
           WITHIN(error,
                  "%s:%zu: a class term needs --lattice; the one that the table names fails: ", sheet->name,
                  line);
}

static bool read_rows(Reading *reading, const Sheet *sheet, Error *error)
{
    const Layout *layout = &reading->layout;
    TableContext *context = reading->context;
    const char *spins = sheet->statements->of[STATED_SPINS].text, *half = spins ? strstr(spins, ",5") : NULL;
    if (half && half[2] != '/' && layout->separator == ';')
        notes_add(context->notes,
                  "%s: the commas in its line '# spins:' are taken to part the spins; write a half as in 5/2",
                  sheet->name);
    reading->terms = table_term_reader(context);
    reading->order = (SiteOrder){.statements = sheet->statements, .given = context->site0};
    reading->has_bounds = layout->kind == TABLE_MODEL || layout->place[COLUMN_LOWER] != NO_COLUMN ||
                          layout->place[COLUMN_UPPER] != NO_COLUMN;
    for (const SheetLine *line = sheet->lines + layout->first_row; line < sheet->lines + sheet->count;
         line++) {
        if (layout->header && text_equal(line->text, layout->header))
            continue; /* tables that were joined with cat */
        const char *term;
        TRY((layout_split(layout, line->text, &reading->row, error) &&
             extra_columns_read(&reading->extra, &reading->layout, &reading->row, &term, error)) ||
            AT_LINE(error, sheet->name, line->number));
        TRY(take_lattice(context, sheet, term, line->number, error));
        site_order_begin_row(&reading->order, &reading->terms, line->number);
        reading->terms.lattice = context->lattice.name ? &context->lattice : NULL;
        TRY(add_rows(reading, term, line->number, error) || AT_LINE(error, sheet->name, line->number));
        site_order_end_row(&reading->order, &reading->terms, line->number);
    }
    TRY(site_order_check(&reading->order, !sheet->is_rewritten, sheet->name, context->notes, error));
    if (reading->extra.term && context->site0 != SIDE_UNKNOWN)
        notes_add(
            context->notes,
            "%s: the letters go to the sites beside them in their order, so --site0 does not apply to it",
            sheet->name);

    reading->table->has_beta = layout->conditions.has_beta;
    reading->table->beta = layout->conditions.beta;
    TRY(extra_columns_explain(&reading->extra, layout, sheet->name, context->notes, error));
    return (reading->table->count || REFUSE(error, "%s: the table is empty", sheet->name)) &&
           check_whole(reading, error);
}

/* Data are of one state. But a comment such as "h = 0.5" beside a row may be the field of that row's site. */
static bool check_field(const Sheet *sheet, Notes *notes, Error *error)
{
    const Statement *field = &sheet->statements->of[STATED_FIELD];
    for (size_t i = 0; field->change_line && i < sheet->count; i++)
        if (sheet->lines[i].number == field->change_line) {
            notes_add(notes,
                      "%s:%zu: the field in this comment is not used: all rows are taken to be of one state",
                      sheet->name, field->change_line);
            return true;
        }
    return statement_check_rows(field, sheet->name, error);
}

static bool check_strays(const Sheet *sheet, TableKind kind, Notes *notes, Error *error)
{
    const Statement *of = sheet->statements->of;
    for (StatedKey key = 0; key < STATED_KEYS; key++) {
        const bool is_of_model = key == STATED_UNITS || key == STATED_PER || key == STATED_AXIS;
        if (key == STATED_SPINS || (is_of_model && kind == TABLE_MODEL))
            TRY(statement_check_stray(&of[key], sheet->name, notes, error));
    }
    return true;
}

/* A list of terms has no numbers that a beta or a unit could be of, and each curve has its own beta. */
static bool take_statements(Table *table, const Sheet *sheet, TableKind kind, Notes *notes, Error *error)
{
    const Statements *statements = sheet->statements;
    for (size_t i = 0; i < STATED_KEYS; i++) {
        const Statement *own = &statements->of[i];
        if (own->text)
            table->statements[i] = (Statement){.label = own->label,
                                               .text = pool_format(&table->pool, "%s", own->text),
                                               .line = own->line,
                                               .contrary_line = own->contrary_line};
    }
    TRY(pool_check(&table->pool, error) && check_strays(sheet, kind, notes, error));
    if (kind == TABLE_TERMS || kind == TABLE_MODEL)
        return true;
    return statements_beta(statements, sheet->name, notes, &table->stated_beta, error) &&
           statement_check(&statements->of[STATED_UNITS], sheet->name, error) &&
           statements_check_temperature(statements, table->has_beta || table->stated_beta > 0, sheet->name,
                                        notes, error) &&
           (kind != TABLE_DATA || check_field(sheet, notes, error));
}

bool table_read_source(Table *table, Source *source, TableKind kind, TableContext *context, Error *error)
{
    AT_SCOPE_END(sheet_free) Sheet sheet;
    Reading reading = {.table = table, .context = context};
    *table = (Table){.name = source->name};
    const bool success = dialects_read(&sheet, source, kind == TABLE_MODEL ? TABLE_HAMILTONIAN : kind,
                                       context->notes, error) &&
                         take_spins(context, &sheet, error) &&
                         layout_find(&reading.layout, &sheet, kind, context->notes, error) &&
                         (sheet.is_rewritten || layout_check_comments(&reading.layout, source, error)) &&
                         read_rows(&reading, &sheet, error) &&
                         take_statements(table, &sheet, kind, context->notes, error);
    fields_free(&reading.row);
    extra_columns_free(&reading.extra);
    return success;
}

bool table_read(Table *table, const char *path, TableKind kind, TableContext *context, Error *error)
{
    SCOPED_SOURCE(source);
    return source_open(&source, path, context->shelf, error) &&
           table_read_source(table, &source, kind, context, error);
}

void table_context_free(TableContext *context)
{
    lattice_free(&context->lattice);
    pool_free(&context->pool);
    site_map_free(&context->sites);
}

void table_free(Table *table)
{
    pool_free(&table->pool);
    *table = (Table){0};
}
