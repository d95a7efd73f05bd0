#include "io/tables/dialects/printed_sum.h"

#include <ctype.h>
#include <string.h>

#include "io/terms/term.h"
#include "io/text/number.h"

typedef struct {
    double real, imaginary;
    bool has_number, has_three_decimals;
    const char *term, *end;
} Summand;

static const char *end_of_group(const char *at)
{
    for (int depth = 0; *at; at++) {
        depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        if (depth == 0)
            return at + 1;
    }
    return at;
}

/* As in 0.5 or (0.5+0j). Returns its end, or NULL. */
static const char *scan_weight(const char *at, Summand *summand)
{
    char text[100];
    if (*at != '(')
        return number_scan(at, &summand->real);
    const char *end = end_of_group(at);
    snprintf(text, sizeof text, "%.*s", (int)(end - at), at);
    return number_parse(text, &summand->real, &summand->imaginary) ? end : NULL;
}

static Summand next_summand(const char *at)
{
    Summand summand = {0};
    double sign = 1;
    for (; *at && strchr("+- \t", *at); at++)
        sign *= *at == '-' ? -1 : 1;
    const char *end = scan_weight(at, &summand);
    double divisor;
    const char *after = end && *end == '/' ? number_scan(end + 1, &divisor) : NULL;
    summand.real /= after ? divisor : 1;
    end = after ? after : end;
    summand.has_number = end;
    summand.has_three_decimals = end && end - at > 4 && end[-4] == '.' && *end == '*';
    summand.real = sign * (end ? summand.real : 1);
    summand.imaginary = end ? summand.imaginary : 0;
    summand.term = at = end ? end + strspn(end, " \t*") : at;
    for (double number; *at && *at != '+' && *at != '-';)
        at = !isalnum((unsigned char)at[-(at > summand.term)]) && (end = number_scan(at, &number))
                 ? end
                 : end_of_group(at);
    summand.end = at;
    return summand;
}

/* The sum alone: without what Qiskit puts round it, a sign at its end, or the lone brackets of a long one. */
static char *bare_sum(const char *line, Pool *pool)
{
    const char *colon = text_starts_with(line, "<SparseObservable") ? strchr(line, ':') : NULL;
    char *sum = pool_format(pool, "%s", colon ? colon + 1 : line);
    if (!sum)
        return NULL;
    sum = text_trim(sum);
    const size_t length = strlen(sum);
    if (length && (sum[length - 1] == '+' || (colon && sum[length - 1] == '>') || text_among(sum, "(|)")))
        sum[length - 1] = '\0';
    return text_trim(sum);
}

/* A row of a table has a number that stands by itself; here each is a factor. */
static bool is_printed_sum(const Sheet *sheet, Pool *pool)
{
    bool has_weighted_factor = false;
    for (size_t i = 0; i < sheet->count; i++) {
        const char *sum = bare_sum(sheet->lines[i].text, pool);
        TRY(sum && !strchr(sum, '\t') && (!*sum || term_is_plausible(sum)));
        const Summand first = next_summand(sum);
        has_weighted_factor |=
            first.has_number && sheet->lines[i].text[strlen(sheet->lines[i].text) - 1] == '+';
        const char *before = first.term;
        while (before > sum && before[-1] == ' ')
            before--;
        has_weighted_factor |= (first.has_number && before > sum && strchr("*)", before[-1]) &&
                                !(*first.term == '[' && strchr(sum, 'j'))) ||
                               (*first.end && strpbrk(first.end, "*("));
    }
    return has_weighted_factor;
}

static bool add_summand(Sheet *sheet, Summand summand, size_t line, Error *error)
{
    SCOPED_POOL(scratch);
    char *term = pool_format(&scratch, "%.*s", (int)(summand.end - summand.term), summand.term);
    TRY(pool_check(&scratch, error));
    term = text_trim(term);
    if (*term == '(' && !*end_of_group(term) && term[strlen(term) - 1] == ')') {
        term[strlen(term) - 1] = '\0';
        term++;
    }
    if (summand.imaginary != 0)
        return REFUSE(error,
                      "%s:%zu: the coefficient of '%.60s' is not real, as that of a Hermitian term must be",
                      sheet->name, line, term);
    return sheet_begin_row(sheet, line, error) && sheet_add_cell(sheet, *term ? term : "I", error) &&
           sheet_add_cell(sheet, phrase_number(summand.real).text, error);
}

bool printed_sum_rewrite(Sheet *sheet, Notes *notes, Error *error)
{
    SCOPED_POOL(scratch);
    if (!is_printed_sum(sheet, &scratch))
        return pool_check(&scratch, error);
    size_t count;
    bool is_rounded = true;
    const SheetLine *lines = sheet_take_lines(sheet, &count);
    for (size_t i = 0; i < count; i++) {
        const char *rest = bare_sum(lines[i].text, &scratch);
        TRY(pool_check(&scratch, error));
        while (*rest) {
            const Summand summand = next_summand(rest);
            TRY(add_summand(sheet, summand, lines[i].number, error));
            is_rounded &= summand.has_three_decimals;
            rest = summand.end;
        }
    }
    if (is_rounded)
        notes_add(notes,
                  "%s: every coefficient has three decimals, to which Cirq rounds when it prints a sum",
                  sheet->name);
    return true;
}
