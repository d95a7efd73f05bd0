#include "io/tables/header.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "io/terms/term.h"
#include "io/text/names.h"
#include "io/text/number.h"

/* What a column's name says that it holds. LOWER and UPPER are bounds, and LAMBDA is -beta times a
 * coefficient. */
typedef enum { TERM, VALUE, ERROR, LOWER, UPPER, COEFFICIENT, LAMBDA, UNKNOWN } ColumnMeaning;

/* For each meaning, the standard column name and then its synonyms. A synonym is used only if no column
 * has the standard name. */
static const char *const names[UNKNOWN][2] = {
    {"term", "terms|operator|operators|observable|observables|obs|op|ops|pauli|paulis|paulistring|pauliword|"
             "label|labels|name"},
    {"value", "values|val|mean|average|avg|expectation|expectationvalue|expval|target|targets|measured|ev|"
              "evs|expvals|expectationvalues|estimate"},
    {"error", "errors|err|sigma|stderr|stderror|standarderror|sem|std|stdev|stddev|uncertainty|errorbar|stds|"
              "errs|sigmas|stderrs"},
    {"lower", "lowerbound|low|lo|min"},
    {"upper", "upperbound|high|hi|max"},
    {"coefficient", "coefficients|coeff|coeffs|coef|coupling|couplings|weight|weights"},
    {"lambda", "lambdas"}};

static ColumnMeaning meaning_of(const char *cell)
{
    ColumnMeaning meaning = TERM;
    while (meaning < UNKNOWN && !name_is(cell, names[meaning][0]) && !name_is(cell, names[meaning][1]))
        meaning++;
    return meaning;
}

bool header_has_term_and_number(const Fields *row)
{
    bool has_term = false, has_number = false;
    for (size_t i = 0; i < row->count; i++) {
        const ColumnMeaning meaning = meaning_of(row->cells[i]);
        TRY(!number_is_plausible(row->cells[i]));
        has_term |= meaning == TERM;
        has_number |= meaning != TERM && meaning != UNKNOWN;
    }
    return has_term && has_number;
}

bool header_is_plausible(const Fields *row, char separator, bool strictly)
{
    size_t known = 0, filled = 0;
    bool has_term = false;
    for (size_t i = 0; i < row->count; i++) {
        TRY(!number_is_plausible(row->cells[i]));
        has_term |= meaning_of(row->cells[i]) == TERM;
        known += meaning_of(row->cells[i]) != UNKNOWN;
        filled += *row->cells[i] != '\0';
    }
    if (strictly)
        return has_term && known == filled;
    /* A sentence that merely contains one column name is a title, not a header. */
    return header_has_term_and_number(row) ||
           (known && (separator != ' ' || filled <= 2) && !term_is_plausible(row->cells[0]));
}

/* Sets `place` to the index of the column with this meaning, or to NO_COLUMN. Refuses two such columns. */
static bool find_column(const Fields *header, ColumnMeaning meaning, size_t *place, Error *error)
{
    *place = NO_COLUMN;
    for (size_t list = 0; list < 2 && *place == NO_COLUMN; list++)
        for (size_t i = 0; i < header->count; i++) {
            if (!name_is(header->cells[i], names[meaning][list]))
                continue;
            if (*place != NO_COLUMN)
                return REFUSE(error, "both '%.30s' and '%.30s' could be the %s column; rename one",
                              header->cells[*place], header->cells[i], names[meaning][0]);
            if (meaning != TERM && strpbrk(header->cells[i], "%0123456789"))
                return REFUSE(error,
                              "the name '%.30s' has a scale in it, which is not applied. Multiply the column "
                              "out, and name it '%s'",
                              header->cells[i], names[meaning][0]);
            *place = i;
        }
    return true;
}

/* For the name of a column of sites (i, j, q0, site1, ...), returns a number that orders it among such
 * columns. Otherwise returns -1. */
static int64_t site_column_order(const char *name)
{
    static const char *const ordered[] = {
        "qubits|qubit|qargs|sites|site|wires|wire|indices|support|i|sitei|qubiti|sitea|qubita|u",
        "j|sitej|qubitj|siteb|qubitb|v", "k|sitek|qubitk", "l"};
    char stem[16];
    snprintf(stem, sizeof stem, "%.*s", (int)strcspn(name, "0123456789"), name);
    if (name_site(name) >= 0)
        return name_is(stem, "q|qubit|site|wire|i") ? name_site(name) : -1;
    for (size_t i = 0; i < COUNT_OF(ordered); i++)
        if (name_is(name, ordered[i]) && (name[1] || *name >= 'a'))
            return (int64_t)i;
    return -1;
}

static bool find_site_columns(TableLayout *layout, const Fields *header, Error *error)
{
    size_t *columns = layout->site_columns;
    for (size_t i = 0; i < header->count; i++) {
        const int64_t order = site_column_order(header->cells[i]);
        if (order < 0 || i == layout->place[COLUMN_TERM])
            continue;
        if (layout->site_column_count == MOST_SITE_COLUMNS)
            return REFUSE(error, "more than %d columns have sites; list them in one column 'sites'",
                          MOST_SITE_COLUMNS);
        size_t at = layout->site_column_count++;
        for (; at > 0 && site_column_order(header->cells[columns[at - 1]]) >= order; at--) {
            layout->has_ambiguous_sites |= site_column_order(header->cells[columns[at - 1]]) == order;
            columns[at] = columns[at - 1];
        }
        columns[at] = i;
    }
    return true;
}

/* The position of the only column with an unknown name, not counting the term's column. NO_COLUMN if there
 * are none or several. */
static size_t only_unknown_column(const Fields *header, size_t term)
{
    size_t place = NO_COLUMN, count = 0;
    for (size_t i = 0; i < header->count; i++)
        if (i != term && meaning_of(header->cells[i]) == UNKNOWN && !name_is_index(header->cells[i]) &&
            !condition_named(header->cells[i]) && site_column_order(header->cells[i]) < 0) {
            place = i;
            count++;
        }
    return count == 1 ? place : NO_COLUMN;
}

/* Finds the columns that a model to be fitted may have: "fixed", or else the error, the bounds, and "name".
 */
static bool find_model_columns(TableLayout *layout, const Fields *header, Error *error)
{
    const char *name = header->cells[layout->place[COLUMN_NUMBER]];
    if (strpbrk(name, "(["))
        return REFUSE(error, "'%.30s' seems to have a unit. A model states it in a line such as '# units: K'",
                      name);
    for (size_t i = 0; i < header->count; i++)
        if (name_is(header->cells[i], "free|vary|fit|fitted"))
            return REFUSE(error, "a model has no column '%.30s'. Name one 'fixed', with yes where a row is",
                          header->cells[i]);
        else if (name_is(header->cells[i], "fixed|fix|frozen|isfixed"))
            layout->place[COLUMN_FIXED] = i;
        else if (name_is(header->cells[i], "name") && i != layout->place[COLUMN_TERM])
            layout->place[COLUMN_NAME] = i;
    return (layout->place[COLUMN_FIXED] != NO_COLUMN ||
            find_column(header, ERROR, &layout->place[COLUMN_ERROR], error)) &&
           find_column(header, LOWER, &layout->place[COLUMN_LOWER], error) &&
           find_column(header, UPPER, &layout->place[COLUMN_UPPER], error);
}

/* Finds the column of coefficients or, for data, the columns of values, errors and bounds. */
static bool find_number_columns(TableLayout *layout, const Fields *header, Notes *notes, Error *error)
{
    const bool is_data = layout->kind == TABLE_DATA;
    const char *wanted = names[is_data ? VALUE : COEFFICIENT][0];
    size_t *place = layout->place, other, lambda;
    TRY(find_column(header, is_data ? VALUE : COEFFICIENT, &place[COLUMN_NUMBER], error));
    if (is_data)
        TRY(find_column(header, ERROR, &place[COLUMN_ERROR], error) &&
            find_column(header, LOWER, &place[COLUMN_LOWER], error) &&
            find_column(header, UPPER, &place[COLUMN_UPPER], error));
    if (place[COLUMN_NUMBER] != NO_COLUMN || place[COLUMN_LOWER] != NO_COLUMN ||
        place[COLUMN_UPPER] != NO_COLUMN)
        return true;
    TRY(find_column(header, is_data ? COEFFICIENT : VALUE, &other, error) &&
        find_column(header, LAMBDA, &lambda, error));
    if (other != NO_COLUMN || lambda != NO_COLUMN)
        return REFUSE(error, "%s is needed, with the columns term,%s, but this table has '%.30s'%s",
                      is_data ? "data" : "a Hamiltonian", wanted,
                      header->cells[other != NO_COLUMN ? other : lambda],
                      other == NO_COLUMN ? ""
                      : is_data          ? ". For a Hamiltonian, see qis simulate"
                                         : ". For data, see qis infer");
    place[COLUMN_NUMBER] = only_unknown_column(header, place[COLUMN_TERM]);
    if (place[COLUMN_NUMBER] == NO_COLUMN)
        return REFUSE(error, "the header has no column '%s'", wanted);
    notes_add(notes, "the column '%.30s' is taken for '%s'", header->cells[place[COLUMN_NUMBER]], wanted);
    return true;
}

bool header_find_columns(TableLayout *layout, const Fields *header, Notes *notes, Error *error)
{
    layout->width = header->count;
    TRY(find_column(header, TERM, &layout->place[COLUMN_TERM], error));
    if (layout->place[COLUMN_TERM] == NO_COLUMN && meaning_of(header->cells[0]) != UNKNOWN)
        return REFUSE(error, "the header has no column 'term'");
    if (layout->place[COLUMN_TERM] == NO_COLUMN)
        layout->place[COLUMN_TERM] = 0;
    for (size_t i = 0; i < header->count; i++) {
        const ConditionKind kind =
            i == layout->place[COLUMN_TERM] ? CONDITION_NONE : condition_named(header->cells[i]);
        if (layout->kind == TABLE_TERMS ? kind == CONDITION_FACTOR : kind != CONDITION_NONE)
            TRY(conditions_add(&layout->conditions, header->cells[i], i, error));
    }
    return find_site_columns(layout, header, error) &&
           (layout->kind == TABLE_TERMS || find_number_columns(layout, header, notes, error)) &&
           (layout->kind != TABLE_MODEL || find_model_columns(layout, header, error));
}
