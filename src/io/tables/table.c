/* Reads a table of terms; see table.h. A class term, such as ZZ@nn, is a sum over a class of bonds or sites
 * of the lattice, which are its members. A statement is a comment of the form "# key: value". */
#include "io/tables/table.h"

#include <stdint.h>

#include "base/vector.h"
#include "io/comments/site_order.h"
#include "io/lattices/lattice_file.h"
#include "io/tables/dialects/dialects.h"
#include "io/tables/extra_columns.h"
#include "io/tables/site_spins.h"
#include "io/terms/bare_terms.h"
#include "io/terms/members.h"
#include "io/terms/parameter.h"
#include "io/terms/spelling.h"
#include "io/text/decimal_marks.h"
#include "io/text/number.h"

typedef struct {
    Table *table;
    TableContext *context;
    const Source *source; /* the input file */
    size_t line;          /* the number of the current row's line */
    TableLayout layout;
    TermReader terms;   /* parses the term of each row */
    SiteOrder order;    /* the end of a label such as IXZ at which site 0 stands */
    Fields row;         /* the cells of the current line */
    ExtraColumns extra; /* joins columns of sites to the term, and checks or warns of the others */
    bool has_errors, has_bounds;
    bool has_split_value;      /* --per-bond has divided a measured value among the members of a class */
    DecimalMarks marks;        /* records whether the numbers have decimal points or decimal commas */
    size_t line_without_error; /* the first row without an error bar, or 0 */
} TableReader;

static const char *cell_of(const TableReader *self, Column column)
{
    return fields_at(&self->row, self->layout.place[column]);
}

/* A coefficient may be a fraction, such as 4/3. A measured value may not, since it could be a date. */
static bool read_cell(TableReader *self, Column column, const char *what, double *value, Error *error)
{
    return (self->layout.kind != TABLE_DATA && number_parse_fraction(cell_of(self, column), value)) ||
           marks_read(&self->marks, cell_of(self, column), what, self->line, value, error);
}

static bool read_bound(TableReader *self, Column column, double *bound, Error *error)
{
    const bool is_lower = column == COLUMN_LOWER;
    *bound = is_lower ? -INFINITY : INFINITY;
    return text_among(cell_of(self, column), is_lower ? "|-|-inf|-infinity" : "|-|inf|+inf|infinity") ||
           read_cell(self, column, is_lower ? "the lower bound" : "the upper bound", bound, error);
}

/* Reads a model's row: the initial guess of a parameter, and whether it is fixed. A fixed parameter gets
 * equal bounds. In a fit, a row with two bounds needs no guess, and then has their mean. */
static bool read_initial_guess(TableReader *self, RowNumbers *numbers, Error *error)
{
    const char *fixed = cell_of(self, COLUMN_FIXED);
    const bool is_fixed = text_among(fixed, "yes|y|true|1|1.0|x|fixed");
    numbers->number = (numbers->lower + numbers->upper) / 2;
    TRY((!*cell_of(self, COLUMN_NUMBER) && isfinite(numbers->number) && !is_fixed &&
         self->context->takes_bounds_alone) ||
        read_cell(self, COLUMN_NUMBER, "the coefficient", &numbers->number, error));
    if (numbers->lower > numbers->upper)
        return REFUSE(error, "the lower bound is above the upper one");
    if (numbers->number < numbers->lower || numbers->number > numbers->upper)
        return REFUSE(error, "the first guess %.9g is not within its bounds", numbers->number);
    self->has_errors = self->layout.place[COLUMN_ERROR] != NO_COLUMN;
    if (!number_parse(cell_of(self, COLUMN_ERROR), &numbers->error, &(double){0}))
        numbers->error = INFINITY;
    if (is_fixed)
        numbers->lower = numbers->upper = numbers->number;
    else if (!text_among(fixed, "|-|no|n|false|0|0.0|free"))
        return REFUSE(error, "the column 'fixed' takes yes, no or nothing, not '%.30s'", fixed);
    return true;
}

/* Reads the current row's value or coefficient, its error and its bounds, as far as this kind of table has
 * them. */
static bool read_numbers(TableReader *self, RowNumbers *numbers, Error *error)
{
    const TableKind kind = self->layout.kind;
    if (kind == TABLE_TERMS)
        return true;
    TRY(read_bound(self, COLUMN_LOWER, &numbers->lower, error) &&
        read_bound(self, COLUMN_UPPER, &numbers->upper, error));
    if (kind == TABLE_MODEL)
        return read_initial_guess(self, numbers, error);
    const bool has_lower = isfinite(numbers->lower), has_upper = isfinite(numbers->upper);
    if (*cell_of(self, COLUMN_NUMBER) || !self->has_bounds) {
        TRY(read_cell(self, COLUMN_NUMBER, kind == TABLE_DATA ? "the value" : "the coefficient",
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
    if (kind != TABLE_DATA || !*cell_of(self, COLUMN_ERROR)) {
        self->line_without_error = self->line_without_error ? self->line_without_error : self->line;
        return true;
    }
    self->has_errors = true;
    return read_cell(self, COLUMN_ERROR, "the error", &numbers->error, error) &&
           (numbers->error >= 0 || REFUSE(error, "the error is negative"));
}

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

/* Warns of an operator in the term just read that is zero because its spin is too small. */
static void warn_of_vanishing_term(const TableReader *self, const char *term, size_t line)
{
    const struct VanishingTerm *vanishing = &self->terms.vanishing;
    if (vanishing->rank)
        source_warn_at(self->source, line,
                       "'%.60s' has no effect on site %d: an operator of rank %d is zero on a spin below %d",
                       term, vanishing->site, vanishing->rank, vanishing->rank / 2);
}

/* Gives the last `members` rows the current line's cell of the column "name". */
static bool add_names(const TableReader *self, size_t members, Error *error)
{
    Table *table = self->table;
    if (self->layout.place[COLUMN_NAME] == NO_COLUMN)
        return true;
    const char *name = cell_of(self, COLUMN_NAME);
    TRY(RESERVE(&table->pool, table->names, table->count, error));
    for (size_t row = table->count - members; row < table->count; row++)
        table->names[row] = pool_format(&table->pool, members > 1 && *name ? "%s: %s" : "%s",
                                        name + (*name == '\''), table->labels[row]);
    return pool_check(&table->pool, error);
}

/* Adds the current line to the table: as one row, or with --per-bond as a row for each member of its
 * class. A bare term such as D gets its operator later, from expand_bare_terms. */
static bool add_rows(TableReader *self, const char *term, Error *error)
{
    const TableContext *context = self->context;
    const TableKind kind = self->layout.kind;
    const bool is_parameter = parameter_read(term).kind != ROW_COUPLING,
               is_bare = spelling_is_bare_single_ion(term) && spins_are_large(context->spins);
    if (is_parameter && (kind == TABLE_HAMILTONIAN || kind == TABLE_TERMS)) {
        source_warn_at(self->source, self->line, "the row '%.30s' belongs to curves, and is not used", term);
        return true;
    }
    if (spelling_is_bare_single_ion(term) && !is_bare)
        return REFUSE(error,
                      "'%s' needs a spin of 1 or more, but every spin is 1/2. Give the spins in a line such "
                      "as '# spins: 3/2' or '# ions: Co2+'",
                      term);
    TRY(kind != TABLE_MODEL || is_parameter || parameter_check_unknown(term, error));
    size_t members = 1;
    self->terms.vanishing.rank = 0;
    if (is_bare || (is_parameter && kind == TABLE_MODEL))
        TRY(table_add_term(self->table, term, self->line, NULL, error));
    else
        TRY(table_add_members(self->table, term, self->line, &self->terms, context->per_bond, &members,
                              error));
    warn_of_vanishing_term(self, term, self->line);
    const int64_t sites = table_fixed_sites(context);
    if (sites && context->sites.span > sites)
        return REFUSE(error, "the term names site %lld, but there are %lld sites, counted from 0",
                      (long long)context->sites.span - 1, (long long)sites);

    RowNumbers numbers = {0};
    self->has_split_value |= kind == TABLE_DATA && members > 1;
    return read_numbers(self, &numbers, error) && add_names(self, members, error) &&
           table_fill_members(self->table, members, kind, numbers, error);
}

/* Gives each bare term, such as D, the operators on the sites that it serves. Only a model keeps the bare
 * text as the row's label. */
static bool expand_bare_terms(TableReader *self, Error *error)
{
    Table *table = self->table;
    const TableContext *context = self->context;
    const BareTermContext around = {
        &self->terms, table->labels, &table->terms,
        context->given_sites == SITES_USED ? 0
        : table_fixed_sites(context)       ? table_fixed_sites(context)
                                     : (int64_t)size_max((size_t)context->sites.span, context->spins.count)};
    TermList terms = {0};
    bool has_bare = false;
    for (size_t row = 0; row < table->count; row++)
        has_bare |= spelling_is_bare_single_ion(table->labels[row]);
    table->with_sites = has_bare ? pool_copy(&table->pool, table->labels, table->count, sizeof *table->labels)
                                 : table->labels;
    TRY(pool_check(&table->pool, error));
    for (size_t row = 0; has_bare && row < table->count; row++) {
        const char **text = &table->with_sites[row];
        self->terms.vanishing.rank = 0;
        TRY((spelling_is_bare_single_ion(*text)
                 ? bare_term_add_sites(&around, row, &table->pool, text, error) &&
                       term_read(&self->terms, *text, &terms, &table->pool, text, error)
                 : terms_append_one(&terms, &table->pool, &table->terms, row, error)) ||
            AT_LINE(error, table->name, table->lines[row]));
        warn_of_vanishing_term(self, table->labels[row], table->lines[row]);
    }
    table->terms = has_bare ? terms : table->terms;
    table->labels = self->layout.kind == TABLE_MODEL ? table->labels : table->with_sites;
    return true;
}

static bool finish_table(TableReader *self, Error *error)
{
    Table *table = self->table;
    TRY(marks_check(&self->marks, self->source, error) && expand_bare_terms(self, error));
    if (self->has_errors && self->line_without_error)
        return REFUSE(error,
                      "%s:%zu: the error is missing, though other rows have one. Write 0 for an exact value",
                      table->name, self->line_without_error);
    if (!self->has_errors)
        table->errors = NULL;
    if (!self->has_bounds)
        table->lower = table->upper = NULL;
    if (self->has_split_value)
        source_warn(self->source,
                    "with --per-bond, each member of a class gets an equal share of the class's value");
    return true;
}

/* If the term is a class term and --lattice was not given, loads the lattice that the table's comment
 * "# lattice:" names. */
static bool load_stated_lattice(TableContext *context, const RawTable *raw, const char *term, size_t line,
                                Error *error)
{
    const Statement *stated = &raw->source->statements.of[STATED_LATTICE];
    if (!stated->text ||
        !(term_has_class(term) || *parameter_read(term).rest == '@' || spelling_is_bare_single_ion(term)))
        return true;
    TRY(statement_check(stated, raw->name, error) &&
        statement_check_stray(stated, raw->name, context->notes, error));
    return context->lattice.name ||
           lattice_load(&context->lattice, stated->text, context->lattice_paths, context->memory_inputs, NULL,
                        error) ||
           WITHIN(error,
                  "%s:%zu: a class term needs --lattice; the one that the table names fails: ", raw->name,
                  line);
}

static bool read_rows(TableReader *self, const RawTable *raw, Error *error)
{
    const TableLayout *layout = &self->layout;
    TableContext *context = self->context;
    const char *spins = raw->source->statements.of[STATED_SPINS].text,
               *half = spins ? strstr(spins, ",5") : NULL;
    if (half && half[2] != '/' && layout->separator == ';')
        source_warn(raw->source,
                    "the commas in its line '# spins:' are taken to part the spins; write a half as in 5/2");
    self->terms = table_term_reader(context);
    self->terms.is_of_magnet = layout->kind == TABLE_MODEL;
    self->order = (SiteOrder){.source = raw->source, .given = context->site0};
    self->has_bounds = layout->kind == TABLE_MODEL || layout->place[COLUMN_LOWER] != NO_COLUMN ||
                       layout->place[COLUMN_UPPER] != NO_COLUMN;
    for (const RawLine *line = raw->lines + layout->first_row; line < raw->lines + raw->count; line++) {
        if (layout->header && text_equal(line->text, layout->header))
            continue; /* a repeated header row, from tables that were concatenated */
        const char *term;
        self->line = line->number;
        TRY((layout_split(layout, line->text, &self->row, error) &&
             extra_columns_read(&self->extra, &self->layout, &self->row, &term, error)) ||
            AT_LINE(error, raw->name, line->number));
        TRY(load_stated_lattice(context, raw, term, line->number, error));
        self->terms.site0 = site_order_at(&self->order, line->number);
        self->terms.lattice = context->lattice.name ? &context->lattice : NULL;
        TRY(add_rows(self, term, error) || AT_LINE(error, raw->name, line->number));
        site_order_end_row(&self->order, &self->terms, line->number);
    }
    TRY(site_order_check(&self->order, !raw->is_rewritten, error));
    if (self->extra.term && context->site0 != SIDE_UNKNOWN)
        source_warn(
            raw->source,
            "the letters go to the sites beside them in their order, so --site0 does not apply to it");

    self->table->has_beta = layout->conditions.has_beta;
    self->table->beta = layout->conditions.beta;
    TRY(extra_columns_warn(&self->extra, layout, raw->source, error));
    return (self->table->count || REFUSE(error, "%s: the table is empty", raw->name)) &&
           finish_table(self, error);
}

/* Refuses a comment that changes the magnetic field between rows, because all data must be of one state. A
 * comment such as "h = 0.5" on a row's own line gets only a warning, since it may be the local field at that
 * row's site. */
static bool check_stated_magnetic_field(const RawTable *raw, Error *error)
{
    const Statement *field = &raw->source->statements.of[STATED_FIELD];
    for (size_t i = 0; field->change_line && i < raw->count; i++)
        if (raw->lines[i].number == field->change_line) {
            source_warn_at(raw->source, field->change_line,
                           "the field in this comment is not used: all rows are taken to be of one state");
            return true;
        }
    return statement_check_rows(field, raw->name, error);
}

/* Copies the comments' statements to the table, and checks beta, the temperature and the units. Those
 * checks are skipped for a list of terms, which has no numbers, and for a model, whose curves each have
 * their own temperature. */
static bool copy_statements(Table *table, const RawTable *raw, TableKind kind, Error *error)
{
    static const StatedKey model_keys[] = {STATED_AXIS, STATED_UNITS, STATED_PER, STATED_IMPURITY};
    const Statements *statements = &raw->source->statements;
    Notes *notes = raw->source->notes;
    for (size_t i = 0; i < STATED_KEYS; i++) {
        const Statement *own = &statements->of[i];
        if (own->text)
            table->statements[i] = (Statement){.label = own->label,
                                               .text = pool_format(&table->pool, "%s", own->text),
                                               .line = own->line,
                                               .contrary_line = own->contrary_line};
    }
    TRY(pool_check(&table->pool, error));
    for (size_t i = 0; kind == TABLE_MODEL && i < COUNT_OF(model_keys); i++)
        TRY(statement_check_stray(&statements->of[model_keys[i]], raw->name, notes, error));
    TRY(statement_check_stray(&statements->of[STATED_SPINS], raw->name, notes, error) &&
        statement_check_stray(&statements->of[STATED_IONS], raw->name, notes, error));
    if (kind == TABLE_TERMS || kind == TABLE_MODEL)
        return true;
    return statements_beta(statements, raw->name, notes, &table->stated_beta, error) &&
           statement_check(&statements->of[STATED_UNITS], raw->name, error) &&
           statements_check_temperature(statements, table->has_beta || table->stated_beta > 0, raw->name,
                                        notes, error) &&
           (kind != TABLE_DATA || check_stated_magnetic_field(raw, error));
}

/* Reads the lines of a table, and converts other formats, such as JSON, to rows and columns. */
static bool read_any_dialect(RawTable *raw, Source *source, TableKind kind, Error *error)
{
    TRY(raw_table_open(raw, source, error));
    if (source->line && json_table_begins(source->line))
        TRY(json_table_read(raw, kind, error));
    else
        TRY(raw_table_read(raw, error) && observables_rewrite(raw, kind, error) &&
            (kind != TABLE_HAMILTONIAN || printed_sum_rewrite(raw, error)));
    return kind == TABLE_HAMILTONIAN || matrix_rewrite(raw, kind, error);
}

bool table_read_source(Table *table, Source *source, TableKind kind, TableContext *context, Error *error)
{
    RawTable raw;
    TableReader self = {.table = table, .context = context, .source = source, .extra.pool = &source->pool};
    *table = (Table){.name = source->name};
    source->notes = context->notes;
    const bool success =
        read_any_dialect(&raw, source, kind == TABLE_MODEL ? TABLE_HAMILTONIAN : kind, error) &&
        site_spins_take_comments(context, &raw, error) && layout_find(&self.layout, &raw, kind, error) &&
        (raw.is_rewritten || layout_check_comments(&self.layout, source, error)) &&
        read_rows(&self, &raw, error) && copy_statements(table, &raw, kind, error);
    fields_free(&self.row);
    return success;
}

bool table_read(Table *table, const char *path, TableKind kind, TableContext *context, Error *error)
{
    SCOPED_SOURCE(source);
    return source_open(&source, path, context->memory_inputs, error) &&
           table_read_source(table, &source, kind, context, error);
}

void table_free(Table *table)
{
    pool_free(&table->pool);
    *table = (Table){0};
}
