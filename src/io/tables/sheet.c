#include "io/tables/sheet.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "io/text/number.h"

enum { MOST_TITLE_LINES = 1000, MOST_CELL_LINES = 50 };

bool sheet_add_line(Sheet *sheet, const char *text, size_t number, Error *error)
{
    if (sheet->count == MOST_TERMS + MOST_TITLE_LINES)
        return REFUSE(error, "%s:%zu: the table has more than %d terms, which is the limit", sheet->name,
                      number, MOST_TERMS);
    TRY(RESERVE(&sheet->pool, sheet->lines, sheet->count + 1, error));
    sheet->lines[sheet->count++] = (SheetLine){pool_format(&sheet->pool, "%s", text), number, false};
    return pool_check(&sheet->pool, error);
}

bool sheet_begin_row(Sheet *sheet, size_t number, Error *error)
{
    sheet->is_rewritten = true;
    return sheet_add_line(sheet, "", number, error);
}

bool sheet_add_cell(Sheet *sheet, const char *cell, Error *error)
{
    char **text = &sheet->lines[sheet->count - 1].text;
    const size_t length = strlen(*text);
    TRY(RESERVE(&sheet->pool, *text, length + 2 * strlen(cell) + sizeof "\t\"\"", error));
    char *to = stpcpy(*text + length, length ? "\t\"" : "\"");
    for (; *cell; cell++)
        to = *cell == '"' ? stpcpy(to, "\"\"") : mempcpy(to, (unsigned char)*cell < ' ' ? " " : cell, 1);
    stpcpy(to, "\"");
    return true;
}

const SheetLine *sheet_take_lines(Sheet *sheet, size_t *count)
{
    const SheetLine *lines = sheet->lines;
    *count = sheet->count;
    sheet->lines = NULL;
    sheet->count = 0;
    return lines;
}

/* OpenFermion prints "weight [X0 Y1] +". */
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

static bool add_qubit_operator(Sheet *sheet, char *line, size_t number, Error *error)
{
    for (char *end; (end = strstr(line, "] +")); line = text_trim(end + 3)) {
        end[1] = '\0';
        TRY(sheet_add_line(sheet, line, number, error));
    }
    return !*line || sheet_add_line(sheet, line, number, error);
}

static bool ends_within_quotes(const char *line)
{
    bool is_quoted = false;
    for (const char *at = line; *at; at++)
        if (*at == '"' && (is_quoted || at == line || strchr(",;\t\"", at[-1])))
            is_quoted = !is_quoted;
    return is_quoted;
}

/* A stray quote in a term or a number must not swallow rows, so a cell has to close at a cell's end. */
static bool join_quoted(Sheet *sheet, Error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < sheet->count; i++) {
        SheetLine line = sheet->lines[i];
        size_t last = i + 1;
        if (ends_within_quotes(line.text)) {
            while (last < sheet->count && last < i + MOST_CELL_LINES && !strchr(sheet->lines[last].text, '"'))
                last++;
            const char *quote = last < sheet->count ? strchr(sheet->lines[last].text, '"') : NULL;
            while (quote && strchr(",;\t\"", quote[1]) && i < last && line.text)
                line.text = pool_format(&sheet->pool, "%s %s", line.text, sheet->lines[++i].text);
        }
        sheet->lines[kept++] = line;
    }
    sheet->count = kept;
    return pool_check(&sheet->pool, error);
}

static bool is_like_spins(const char *comment)
{
    const char *value = comment + (*comment != 0) + strspn(comment + (*comment != 0), " ");
    if (*comment != 'S' || *value != '=') {
        TRY(strncasecmp(comment, "spin", strlen("spin")) == 0);
        value = comment + strlen("spin");
        value += *value == 's' || *value == 'S';
    }
    return strpbrk(value, "123456789") && !value[strspn(value, ":= 0123456789/.,;\"\t")];
}

static bool check_comment(Sheet *sheet, const Source *source, Error *error)
{
    const char *line = source->line + strspn(source->line, " \t\"");
    if (*line != '#')
        return true;
    char cell[12];
    snprintf(cell, sizeof cell, "%.*s", (int)strcspn(line, ",;\t\" "), line);
    if (text_among(cell, "#DIV/0!|#N/A|#NAME?|#NULL!|#NUM!|#REF!|#VALUE!"))
        return REFUSE(error, "%s:%zu: the row begins with a spreadsheet's error, %s", sheet->name,
                      source->line_number, cell);
    if (is_like_spins(line + strspn(line, "# \t")))
        sheet->line_like_spins = source->line_number;
    return true;
}

static bool next_content(Sheet *sheet, Source *source, Error *error)
{
    for (bool has_content = false; !has_content;) {
        TRY(source_next(source, error));
        if (!source->line)
            return true;
        if (!source->is_plain)
            line_make_plain(source->line);
        TRY(check_comment(sheet, source, error) && source_cut_comment(source, &has_content, error));
        sheet->comment_count = source->comment_count;
    }
    return true;
}

bool sheet_open(Sheet *sheet, Source *source, Error *error)
{
    *sheet = (Sheet){.name = source->name, .comments = source->comments, .statements = &source->statements};
    return next_content(sheet, source, error);
}

bool sheet_read(Sheet *sheet, Source *source, Error *error)
{
    for (char *line; (line = source->line);) {
        if (!strchr(line, '\t') && is_qubit_operator(line = text_trim(line)))
            TRY(add_qubit_operator(sheet, line, source->line_number, error));
        else
            TRY(sheet_add_line(sheet, line, source->line_number, error));
        sheet->lines[sheet->count - 1].is_indented = *source->line == ' ';
        TRY(next_content(sheet, source, error));
    }
    return join_quoted(sheet, error);
}

void sheet_free(Sheet *sheet)
{
    pool_free(&sheet->pool);
}
