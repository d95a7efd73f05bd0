#include "io/tables/raw_table.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "io/text/names.h"
#include "io/text/number.h"

enum { MOST_TITLE_LINES = 1000, MOST_LINES_PER_CELL = 50 };

static bool add_line(RawTable *raw, const char *text, size_t number, Error *error)
{
    if (raw->count == MOST_TERMS + MOST_TITLE_LINES)
        return REFUSE(error, "%s:%zu: the table has more than %d terms, which is the limit", raw->name,
                      number, MOST_TERMS);
    TRY(RESERVE(&raw->source->pool, raw->lines, raw->count + 1, error));
    raw->lines[raw->count++] = (RawLine){pool_format(&raw->source->pool, "%s", text), number, false};
    return pool_check(&raw->source->pool, error);
}

bool raw_table_begin_row(RawTable *raw, size_t number, Error *error)
{
    raw->is_rewritten = true;
    return add_line(raw, "", number, error);
}

bool raw_table_add_cell(RawTable *raw, const char *cell, Error *error)
{
    char **text = &raw->lines[raw->count - 1].text;
    const size_t length = strlen(*text);
    TRY(RESERVE(&raw->source->pool, *text, length + 2 * strlen(cell) + sizeof "\t\"\"", error));
    char *to = stpcpy(*text + length, length ? "\t\"" : "\"");
    for (; *cell; cell++)
        to = *cell == '"' ? stpcpy(to, "\"\"") : mempcpy(to, (unsigned char)*cell < ' ' ? " " : cell, 1);
    stpcpy(to, "\"");
    return true;
}

const RawLine *raw_table_detach_lines(RawTable *raw, size_t *count)
{
    const RawLine *lines = raw->lines;
    *count = raw->count;
    raw->lines = NULL;
    raw->count = 0;
    return lines;
}

/* Whether the line is from a QubitOperator, which OpenFermion prints as "coefficient [X0 Y1] +". */
static bool is_qubit_operator(char *line)
{
    char *bracket = strstr(line, " [");
    if (!bracket || !strchr("]+", line[strlen(line) - 1]))
        return false;
    *bracket = '\0';
    const bool has_weight = number_is_plausible(line);
    *bracket = ' ';
    return has_weight;
}

/* Adds each term of a printed OpenFermion QubitOperator as a line of its own. */
static bool add_qubit_operator(RawTable *raw, char *line, size_t number, Error *error)
{
    for (char *end; (end = strstr(line, "] +")); line = text_trim(end + 3)) {
        end[1] = '\0';
        TRY(add_line(raw, line, number, error));
    }
    return !*line || add_line(raw, line, number, error);
}

static bool ends_within_quotes(const char *line)
{
    bool is_quoted = false;
    for (const char *at = line; *at; at++)
        if (*at == '"' && (is_quoted || at == line || strchr(",;\t\"", at[-1])))
            is_quoted = !is_quoted;
    return is_quoted;
}

/* Joins the lines of a quoted cell that spans several. The closing quote must be at the end of a cell, so
 * that a stray quote in a term or a number does not swallow the following rows. */
static bool join_quoted(RawTable *raw, Error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < raw->count; i++) {
        RawLine line = raw->lines[i];
        size_t last = i + 1;
        if (ends_within_quotes(line.text)) {
            while (last < raw->count && last < i + MOST_LINES_PER_CELL && !strchr(raw->lines[last].text, '"'))
                last++;
            const char *quote = last < raw->count ? strchr(raw->lines[last].text, '"') : NULL;
            while (quote && strchr(",;\t\"", quote[1]) && i < last && line.text)
                line.text = pool_format(&raw->source->pool, "%s %s", line.text, raw->lines[++i].text);
        }
        raw->lines[kept++] = line;
    }
    raw->count = kept;
    return pool_check(&raw->source->pool, error);
}

/* Whether a comment resembles "spins: 1,1/2", as "spin 1", "S = 3/2" and "ions: Dy" do. */
static bool resembles_spins_comment(const char *comment)
{
    const char *value = comment + (*comment != 0) + strspn(comment + (*comment != 0), " ");
    const char *ion =
        strncasecmp(comment, "ion", strlen("ion")) == 0 ? comment + strspn(comment, "IONSions") : "";
    if (*ion && strchr(":= ", *ion) && isupper((unsigned char)*(ion += strspn(ion, ":= "))))
        return !ion[1] || !isalpha((unsigned char)ion[2]);
    if (*comment != 'S' || *value != '=') {
        TRY(strncasecmp(comment, "spin", strlen("spin")) == 0);
        value = comment + strlen("spin");
        value += *value == 's' || *value == 'S';
    }
    return strpbrk(value, "123456789") && !value[strspn(value, ":= 0123456789/.,;\"\t")];
}

/* Examines a line that begins with '#'. Refuses a spreadsheet's error such as #N/A, and notes a comment that
 * seems meant to give the spins. */
static bool check_comment(RawTable *raw, const Source *source, Error *error)
{
    const char *line = source->line + strspn(source->line, " \t\"");
    if (*line != '#')
        return true;
    const ShortText cell = text_before(line, ",;\t\" ");
    if (text_among(cell.text, "#DIV/0!|#N/A|#NAME?|#NULL!|#NUM!|#REF!|#VALUE!"))
        return REFUSE(error, "%s:%zu: the row begins with a spreadsheet's error, %s", raw->name,
                      source->line_number, cell.text);
    if (resembles_spins_comment(line + strspn(line, "# \t")))
        raw->line_like_spins = source->line_number;
    return true;
}

static bool next_data_line(RawTable *raw, Source *source, Error *error)
{
    for (bool has_content = false; !has_content;) {
        TRY(source_next(source, error));
        if (!source->line)
            return true;
        if (!source->is_plain)
            line_normalise(source->line);
        TRY(check_comment(raw, source, error) && source_cut_comment(source, &has_content, error));
    }
    return true;
}

bool raw_table_open(RawTable *raw, Source *source, Error *error)
{
    *raw = (RawTable){.source = source, .name = source->name};
    return next_data_line(raw, source, error);
}

bool raw_table_read(RawTable *raw, Error *error)
{
    Source *source = raw->source;
    for (char *line; (line = source->line);) {
        if (!strchr(line, '\t') && is_qubit_operator(line = text_trim(line)))
            TRY(add_qubit_operator(raw, line, source->line_number, error));
        else
            TRY(add_line(raw, line, source->line_number, error));
        raw->lines[raw->count - 1].is_indented = *source->line == ' ';
        TRY(next_data_line(raw, source, error));
    }
    return join_quoted(raw, error);
}
