#include "io/tables/header.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>

#include "io/terms/term.h"
#include "io/text/number.h"

typedef enum { TERM, VALUE, ERROR, LOWER, UPPER, COEFFICIENT, LAMBDA, UNKNOWN } Meaning;

/* Each column's own name, and others that count where that is absent. Only letters are compared. */
static const char *const names[UNKNOWN][2] = {
    {"term", "terms|operator|operators|observable|observables|op|pauli|paulis|paulistring|label|labels|name"},
    {"value", "values|val|mean|average|avg|expectation|expectationvalue|expval|target|targets|measured"},
    {"error", "errors|err|sigma|stderr|stderror|standarderror|sem|std|stdev|stddev|uncertainty|errorbar"},
    {"lower", "lowerbound|low|lo|min"},
    {"upper", "upperbound|high|hi|max"},
    {"coefficient", "coefficients|coeff|coeffs|coef|coupling|couplings|weight|weights"},
    {"lambda", "lambdas"}};

static bool is_named(const char *cell, const char *list)
{
    char letters[32];
    size_t length = 0;
    for (; *cell && length + 1 < sizeof letters; cell++)
        if (isalnum((unsigned char)*cell))
            letters[length++] = *cell;
    letters[length] = '\0';
    return text_among(letters, list);
}

static Meaning meaning_of(const char *cell)
{
    Meaning meaning = TERM;
    while (meaning < UNKNOWN && !is_named(cell, names[meaning][0]) && !is_named(cell, names[meaning][1]))
        meaning++;
    return meaning;
}

bool header_is_plausible(const Fields *row, char separator, bool strictly)
{
    size_t known = 0, filled = 0;
    bool has_term = false, has_number = false;
    for (size_t i = 0; i < row->count; i++) {
        if (number_is_plausible(row->cells[i]))
            return false;
        const Meaning meaning = meaning_of(row->cells[i]);
        has_term |= meaning == TERM;
        has_number |= meaning != TERM && meaning != UNKNOWN;
        known += meaning != UNKNOWN;
        filled += *row->cells[i] != '\0';
    }
    if (strictly)
        return has_term && known == filled;
    /* A sentence with one such word in it is a title. */
    return (has_term && has_number) ||
           (known && (separator != ' ' || filled <= 2) && !term_is_plausible(row->cells[0]));
}

static bool find_column(const Fields *header, Meaning meaning, size_t *place, Error *error)
{
    *place = NO_COLUMN;
    for (size_t list = 0; list < 2 && *place == NO_COLUMN; list++)
        for (size_t i = 0; i < header->count; i++) {
            if (!is_named(header->cells[i], names[meaning][list]))
                continue;
            if (*place != NO_COLUMN)
                return REFUSE(error, "both '%.30s' and '%.30s' could be the %s column; rename one",
                              header->cells[*place], header->cells[i], names[meaning][0]);
            *place = i;
        }
    return true;
}

/* The one column of unknown name, other than the term's. */
static size_t only_unknown(const Fields *header, size_t term)
{
    size_t place = NO_COLUMN, count = 0;
    for (size_t i = 0; i < header->count; i++)
        if (i != term && *header->cells[i] && meaning_of(header->cells[i]) == UNKNOWN) {
            place = i;
            count++;
        }
    return count == 1 ? place : NO_COLUMN;
}

static void note_unused_errors(const Fields *header, Notes *notes)
{
    static const char *const parts[] = {"err", "sigma", "std", "varian", "uncert"};
    for (size_t i = 0; i < header->count; i++)
        for (size_t p = 0; p < COUNT_OF(parts); p++)
            if (strcasestr(header->cells[i], parts[p])) {
                notes_add(notes,
                          "the column '%.30s' is not used; for error bars, name a column of standard errors "
                          "'error'",
                          header->cells[i]);
                return;
            }
}

static bool place_numbers(Layout *layout, const Fields *header, Notes *notes, Error *error)
{
    const bool is_data = layout->kind == TABLE_DATA;
    const char *wanted = names[is_data ? VALUE : COEFFICIENT][0];
    size_t *place = layout->place, other, lambda;
    TRY(find_column(header, is_data ? VALUE : COEFFICIENT, &place[COLUMN_NUMBER], error));
    if (is_data)
        TRY(find_column(header, ERROR, &place[COLUMN_ERROR], error) &&
            find_column(header, LOWER, &place[COLUMN_LOWER], error) &&
            find_column(header, UPPER, &place[COLUMN_UPPER], error));
    if (is_data && place[COLUMN_ERROR] == NO_COLUMN)
        note_unused_errors(header, notes);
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
    place[COLUMN_NUMBER] = only_unknown(header, place[COLUMN_TERM]);
    if (place[COLUMN_NUMBER] == NO_COLUMN)
        return REFUSE(error, "the header has no column '%s'", wanted);
    notes_add(notes, "the column '%.30s' is taken for '%s'", header->cells[place[COLUMN_NUMBER]], wanted);
    return true;
}

bool header_place_columns(Layout *layout, const Fields *header, Notes *notes, Error *error)
{
    layout->width = header->count;
    TRY(find_column(header, TERM, &layout->place[COLUMN_TERM], error));
    if (layout->place[COLUMN_TERM] == NO_COLUMN && meaning_of(header->cells[0]) != UNKNOWN)
        return REFUSE(error, "the header has no column 'term'");
    if (layout->place[COLUMN_TERM] == NO_COLUMN)
        layout->place[COLUMN_TERM] = 0;
    return layout->kind == TABLE_TERMS || place_numbers(layout, header, notes, error);
}
