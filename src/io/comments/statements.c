/* Collects statements: comments with a key and a value, such as "# beta = 2" (see statements.h). A comment
 * may have several clauses, which end at a comma, a semicolon or a closing parenthesis. */
#include "io/comments/statements.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/vector.h"
#include "io/text/names.h"
#include "io/text/number.h"

enum { MOST_VALUE_CHANGES = 1000000, LONGEST_KEY = 32 };

static const struct KeySpelling {
    /* the key's name in messages, and all its spellings with '|' between them */
    const char *label, *names;
    bool ends_with_clause; /* the value ends with its clause, so a comment can hold several statements */
} keys[STATED_KEYS] = {
    [STATED_SITE0] = {"site0", "site0|site_0|site 0", true},
    [STATED_AXIS] = {"axis", "axis", false},
    [STATED_BETA] = {"beta", "beta|\u03b2|inverse temperature", true},
    [STATED_TEMPERATURE] = {"temperature", "temperature|temp|T|kT", true},
    [STATED_FIELD] = {"field", "field|B|H|mu0H|Hdc|magnetic field|applied field|dc field", true},
    [STATED_UNITS] = {"units", "units|unit", false},
    [STATED_PER] = {"per", "per", false},
    [STATED_LATTICE] = {"lattice", "lattice", false},
    [STATED_SPINS] = {"spins", "spins", false},
    [STATED_IONS] = {"ions", "ions", false},
    [STATED_IMPURITY] = {"impurity", "impurity|impurity spin|impurity_spin", false},
    [STATED_RESOLUTION] = {"resolution", "resolution", true},
    [STATED_SITES] = {"sites", "sites", false},
    [STATED_BASIS] = {"basis", "basis|bases|measurement basis", true},
    [STATED_QUBITS] = {"qubits", "qubits|wires|qubit order|qubit_order|wire order|wire_order", false}};

/* The length of the text up to the next ',', ';' or ')'. A comma between digits is a decimal comma, and
 * does not end the clause. */
static size_t clause_length(const char *text)
{
    size_t length = strcspn(text, ",;)");
    while (text[length] == ',' && length && isdigit((unsigned char)text[length - 1]) &&
           isdigit((unsigned char)text[length + 1]))
        length += 1 + strcspn(text + length + 1, ",;)");
    return length;
}

/* The length of a value. It ends with its clause, or before the next name that has a '=' or ':', as in
 * "beta=1 seed=4". */
static size_t value_length(const char *text)
{
    const size_t length = clause_length(text);
    const char *end = text + strspn(text, " \t");
    while ((end += strcspn(end, " \t,;)")) < text + length) {
        const char *word = end + strspn(end, " \t,"), *after = word + strcspn(word, " \t,;):=");
        if (*end != ',' && after > word && (*after == ':' || after[strspn(after, " ")] == '='))
            return (size_t)(end - text);
        end = word;
    }
    return length;
}

/* Removes, in place, the quotes and the trailing empty cells that a spreadsheet adds to a comment. */
static char *unquote(char *text)
{
    char *end = text;
    for (const char *at = text; *at; at++)
        if (*at != '"')
            *end++ = *at;
    while (end > text && strchr(",; \t", end[-1]))
        end--;
    *end = '\0';
    return text_trim(text);
}

/* Parses the first word of the text as a real number. `rest` gets the text after that word, such as a
 * unit. */
static bool leading_number(const char *text, double *number, const char **rest)
{
    const size_t length = strcspn(text, " \t");
    *rest = text + length + strspn(text + length, " \t");
    return length < sizeof(ShortText) && number_parse_real(text_before(text, " \t").text, number);
}

/* Whether two values mean the same, as 2 and 2.0 do. Letter case matters only for keys whose value may
 * have a unit. */
static bool values_equal(StatedKey key, const char *one, const char *other)
{
    if (key != STATED_UNITS && key != STATED_TEMPERATURE && key != STATED_FIELD && text_among(one, other))
        return true;
    double first, second;
    const char *after_first, *after_second;
    return text_equal(one, other) ||
           (leading_number(one, &first, &after_first) && leading_number(other, &second, &after_second) &&
            first == second && text_equal(after_first, after_second));
}

/* Appends a value to the history of a key that may change between blocks of rows. */
static bool add_change(Statements *statements, Statement *statement, const char *text, size_t line,
                       Error *error)
{
    const bool has_rows = statements->content_line >= statement->last_line;
    statement->last_line = line;
    if (statement->count && text_among(text, statement->values[statement->count - 1].text))
        return true;
    if (statement->count && !has_rows && !statement->conflict_line)
        statement->conflict_line = line;
    if (statement->count == MOST_VALUE_CHANGES)
        return REFUSE(error,
                      "the file has more than %d blocks with a statement of their own, which is the limit",
                      MOST_VALUE_CHANGES);
    TRY(RESERVE(&statements->pool, statement->values, statement->count + 1, error));
    statement->values[statement->count++] = (StatedValue){pool_format(&statements->pool, "%s", text), line};
    return pool_check(&statements->pool, error);
}

/* Records a valid value of `key`, and notes whether it contradicts the first one. */
static bool add_value(Statements *statements, StatedKey key, const char *text, size_t line, Error *error)
{
    Statement *statement = &statements->of[key];
    if (!statement->text) {
        statement->text = pool_format(&statements->pool, "%s", text);
        statement->label = keys[key].label;
        statement->line = line;
    } else if (!values_equal(key, text, statement->text)) {
        statement->contrary_line = statement->contrary_line ? statement->contrary_line : line;
        if (!statement->change_line && statements->content_line >= statement->line)
            statement->change_line = line;
    }
    return pool_check(&statements->pool, error) &&
           (key > STATED_AXIS || add_change(statements, statement, text, line, error));
}

/* Whether the text is exactly `value`, or `value` followed by further clauses. */
static bool begins_with_value(const char *text, const char *value)
{
    TRY(text_starts_with(text, value));
    const char *rest = text + strlen(value);
    return strchr(",;)", *rest) && !(*rest == ',' && isdigit((unsigned char)rest[1 + (rest[1] == ' ')]));
}

/* Records a statement that is not at the start of its line, unless it only repeats the current value. */
static bool add_mid_line_statement(Statements *statements, StatedKey key, const char *text, size_t line,
                                   Error *error)
{
    Statement *statement = &statements->of[key];
    const char *known = statement->count ? statement->values[statement->count - 1].text : statement->text;
    if (statement->stray.text || (known && begins_with_value(text, known)) ||
        (key == STATED_SPINS && (*text < '1' || *text > '9')))
        return true;
    statement->label = keys[key].label;
    statement->stray = (StatedValue){pool_format(&statements->pool, "%s", text), line};
    return pool_check(&statements->pool, error);
}

/* For site0, cuts `value` in place to its first word, in lower case. Returns whether the value is valid:
 * site0 must be "left" or "right", and beta must begin with a number. Other keys take any value. */
static bool normalise_and_check_value(StatedKey key, char *value)
{
    double number;
    const char *rest;
    if (key != STATED_SITE0)
        return key != STATED_BETA || leading_number(value, &number, &rest);
    value[strcspn(value, " \t.")] = '\0';
    for (char *at = value; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return text_among(value, "left|right");
}

/* Whether the text is a list of numbers in which some number is smaller than the one before it. */
static bool is_out_of_order(const char *list)
{
    char *end;
    for (long last = -1; isdigit((unsigned char)*(list += strspn(list, " ,[(q"))); list = end) {
        const long next = strtol(list, &end, 10);
        if (next < last)
            return true;
        last = next;
    }
    return false;
}

/* Whether a comment only looks like a statement. For example, "t = 5" and "T: 0.1 s" are times, "H = sum of
 * ..." is a Hamiltonian, and "site 0: left end" and "unit: cell A" are descriptions. `sign` is the character
 * after the key, such as ':' or '='. */
static bool is_prose(StatedKey key, const char *name, char sign, const char *value)
{
    if (key == STATED_SITE0)
        return strchr(name, ' ') && !text_among(value, "left|right");
    if (key == STATED_SPINS)
        return sign != ':';
    if (key == STATED_IONS) /* "ions: 3" counts the qubits of a trap */
        return sign != ':' || !strpbrk(value, "+I\u207a");
    if (key == STATED_QUBITS)
        return !is_out_of_order(value);
    if (key == STATED_UNITS)
        return text_among(name, "unit") && strchr(value, ' ');
    if (key == STATED_BASIS)
        return !*value || value[strspn(value, "XYZxyz")];
    const bool needs_number =
        (key == STATED_FIELD && !(strcasestr(name, "field") && text_among(value, "on|off|zero|none"))) ||
        (key == STATED_TEMPERATURE && !strcasestr(name, "temp"));
    const char *unit = number_scan(value + (*value == '-' || *value == '+'), &(double){0});
    return text_equal(name, "t") || text_equal(name, "b") ||
           (needs_number &&
            (!unit || text_among(unit + strspn(unit, " "), "s|ms|us|\u00b5s|\u03bcs|ns|ps|min")));
}

/* The length of the key before a ':' or '=', or LONGEST_KEY if the clause has neither. "site0 left" and
 * "beta 2" are accepted without one. */
static size_t key_length(const char *clause)
{
    size_t length = strlen("site0");
    if (strncasecmp(clause, "site0 left", length + strlen(" left")) == 0 ||
        strncasecmp(clause, "site0 right", length + strlen(" right")) == 0)
        return length;
    if (text_starts_with(clause, "beta ") && isdigit((unsigned char)clause[strlen("beta ")]))
        return strlen("beta");
    for (length = 0; length < LONGEST_KEY && clause[length]; length++)
        if (strchr(":=", clause[length]))
            return length;
    return LONGEST_KEY;
}

/* Where a possible statement starts: at the start of a line that is only a comment, after punctuation or a
 * data row, or after another word of its clause. */
typedef enum { BEGINS_LINE, BEGINS_CLAUSE, AFTER_WORD } ClausePosition;

/* Reads the statement at `*at`, if there is one, and advances `*at` to where the next could begin, as in
 * "run 2: beta = 3". A unit after the key, as in "T (K): 2", is appended to the value. */
static bool read_clause(Statements *statements, const char **at, ClausePosition position, size_t line,
                        Error *error)
{
    const char *clause = *at;
    char buffer[LONGEST_KEY];
    const size_t length = key_length(clause);
    *at += strcspn(clause, ",;:( \t");
    if (length == LONGEST_KEY)
        return true;
    const int name_length = (int)size_min(length, strcspn(clause, "(["));
    const bool has_unit = (size_t)name_length < length;
    snprintf(buffer, sizeof buffer, "%.*s", name_length, clause);
    const char *name = text_trim(buffer), *text = clause + length + 1;
    StatedKey key = 0;
    while (key < STATED_KEYS && !text_among(name, keys[key].names))
        key++;
    if (key == STATED_KEYS || (!keys[key].ends_with_clause && (has_unit || position == AFTER_WORD)))
        return true;
    SCOPED_POOL(scratch);
    *at = text + value_length(text);
    char *value = pool_format(&scratch, "%.*s %.*s",
                              (int)(keys[key].ends_with_clause ? (size_t)(*at - text) : strlen(text)), text,
                              (int)length - name_length, clause + name_length);
    TRY(pool_check(&scratch, error));
    value = unquote(value);
    if (is_prose(key, name, clause[length], value))
        return true;
    if (!keys[key].ends_with_clause && position != BEGINS_LINE)
        return add_mid_line_statement(statements, key, value, line, error);
    if (normalise_and_check_value(key, value))
        return add_value(statements, key, value, line, error);
    if (!statements->of[key].invalid_line)
        statements->of[key].invalid_line = line;
    return true;
}

bool statements_read(Statements *statements, const char *comment, bool is_beside_row, size_t line,
                     Error *error)
{
    for (const char *at = comment, *before = at; *(at += strspn(at, ",;:(- \t\"")); before = at) {
        const bool follows_word = before > comment && before + strspn(before, " \t\"") == at;
        const ClausePosition position = at == comment && !is_beside_row ? BEGINS_LINE
                                        : follows_word                  ? AFTER_WORD
                                                                        : BEGINS_CLAUSE;
        TRY(read_clause(statements, &at, position, line, error));
    }
    return true;
}

/* Refuses the comment at `line`. It contradicts `earlier`, or the statement's first value if that is NULL. */
static bool refuse_contradiction(const Statement *statement, const StatedValue *earlier, const char *file,
                                 size_t line, Error *error)
{
    return REFUSE(error,
                  "%s:%zu: this comment contradicts the earlier line %zu, which says '%s: %.40s'. Give each "
                  "its own file",
                  file, line, earlier ? earlier->line : statement->line, statement->label,
                  earlier ? earlier->text : statement->text);
}

bool statement_check(const Statement *statement, const char *file, Error *error)
{
    return !statement->contrary_line ||
           refuse_contradiction(statement, NULL, file, statement->contrary_line, error);
}

bool statement_check_rows(const Statement *statement, const char *file, Error *error)
{
    return !statement->change_line ||
           refuse_contradiction(statement, NULL, file, statement->change_line, error);
}

bool statement_check_stray(const Statement *statement, const char *file, Notes *notes, Error *error)
{
    const StatedValue *stray = &statement->stray;
    if (!stray->text ||
        (statement->text && statement->line > stray->line && begins_with_value(stray->text, statement->text)))
        return true;
    if (statement->text)
        return REFUSE(error,
                      "%s:%zu: '%s: %.40s' does not begin its line, and differs from line %zu. Give it a "
                      "line of its own, or remove it",
                      file, stray->line, statement->label, stray->text, statement->line);
    notes_add(notes, "%s:%zu: '%s: %.40s' is not used, since it does not begin its line", file, stray->line,
              statement->label, stray->text);
    return true;
}

const StatedValue *statement_at(const Statement *statement, size_t line)
{
    size_t above = 0, end = statement->count;
    while (above < end) {
        const size_t middle = (above + end) / 2;
        if (statement->values[middle].line <= line)
            above = middle + 1;
        else
            end = middle;
    }
    return above ? &statement->values[above - 1] : NULL;
}

bool statements_check_blocks(const Statements *statements, StatedKey key, const char *file, Error *error)
{
    const Statement *statement = &statements->of[key];
    if (statement->count < 2)
        return true;
    const size_t last = statement->values[statement->count - 1].line,
                 line = statement->conflict_line          ? statement->conflict_line
                        : last > statements->content_line ? last
                                                          : 0;
    return !line || refuse_contradiction(statement, statement_at(statement, line - 1), file, line, error);
}

bool statements_beta(const Statements *statements, const char *file, Notes *notes, double *beta, Error *error)
{
    const Statement *statement = &statements->of[STATED_BETA];
    const char *rest;
    *beta = 0;
    if (statement->invalid_line && statement->text && statement->invalid_line > statement->line)
        return refuse_contradiction(statement, NULL, file, statement->invalid_line, error);
    if (statement->invalid_line)
        notes_add(notes, "%s:%zu: this comment is not taken for beta, which must be a decimal number", file,
                  statement->invalid_line);
    if (statement->text)
        leading_number(statement->text, beta, &rest);
    return statement_check(statement, file, error);
}

bool statements_check_temperature(const Statements *statements, bool has_beta, const char *file, Notes *notes,
                                  Error *error)
{
    const Statement *temperature = &statements->of[STATED_TEMPERATURE];
    TRY(statement_check_rows(temperature, file, error));
    if (temperature->text && !has_beta)
        notes_add(notes,
                  "%s:%zu: this comment does not set the temperature; --beta or a column 'temperature' does",
                  file, temperature->line);
    return true;
}

void statements_compare_sites(const Statements *statements, size_t sites, const char *file, Notes *notes)
{
    const Statement *statement = &statements->of[STATED_SITES];
    if (!statement->text || !number_is_index(statement->text))
        return;
    const bool first_differs = !text_equal(statement->text, format_number((double)sites).text);
    if (first_differs || statement->contrary_line)
        notes_add(notes, "%s:%zu: this comment is not used: the file is read with %zu sites", file,
                  first_differs ? statement->line : statement->contrary_line, sites);
}
