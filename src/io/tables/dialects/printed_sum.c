/* Converts a Hamiltonian that PennyLane, Cirq or Qiskit has printed as one sum, such as "0.5 * (X(0) @
 * Y(1)) + -0.3 * Z(2)", to a table with one row per summand. */
#include "io/tables/dialects/dialects.h"

#include <ctype.h>
#include <string.h>

#include "io/terms/term.h"
#include "io/text/number.h"

typedef struct {
    double real, imaginary; /* the coefficient */
    /* a coefficient is written; it has three decimals, as Cirq rounds it */
    bool has_number, has_three_decimals;
    const char *term, *end; /* the start and the end of the operator's text, after the coefficient */
} Summand;

/* The position after the bracket that closes the one at `at`; after one character if that is no bracket. */
static const char *end_of_group(const char *at)
{
    for (int depth = 0; *at; at++) {
        depth += (*at == '(' || *at == '[') - (*at == ')' || *at == ']');
        if (depth == 0)
            return at + 1;
    }
    return at;
}

/* Reads a coefficient such as 0.5 or (0.5+0j). Returns the end of the coefficient, or NULL if there is
 * none. */
static const char *scan_coefficient(const char *at, Summand *summand)
{
    char text[100];
    if (*at != '(')
        return number_scan(at, &summand->real);
    const char *end = end_of_group(at);
    snprintf(text, sizeof text, "%.*s", (int)(end - at), at);
    return number_parse(text, &summand->real, &summand->imaginary) ? end : NULL;
}

/* Parses the summand that starts at `at`, with its sign. It ends before the next '+' or '-' outside brackets
 * and numbers. */
static Summand next_summand(const char *at)
{
    Summand summand = {0};
    double sign = 1;
    for (; *at && strchr("+- \t", *at); at++)
        sign *= *at == '-' ? -1 : 1;
    const char *end = scan_coefficient(at, &summand);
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

/* A copy of the line without Qiskit's "<SparseObservable ...: >" wrapper or a trailing '+'. A line that is
 * only a parenthesis, as around a long sum, becomes empty. */
static char *strip_sum(const char *line, Pool *pool)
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

/* Whether the lines are a printed sum. In a table the number is a cell of its own, whereas in a sum it
 * multiplies an operator. */
static bool is_printed_sum(const RawTable *raw, Pool *pool)
{
    bool has_weighted_factor = false;
    for (size_t i = 0; i < raw->count; i++) {
        const char *sum = strip_sum(raw->lines[i].text, pool);
        TRY(sum && !strchr(sum, '\t') && (!*sum || term_is_plausible(sum)));
        const Summand first = next_summand(sum);
        has_weighted_factor |= first.has_number && raw->lines[i].text[strlen(raw->lines[i].text) - 1] == '+';
        const char *before = first.term;
        while (before > sum && before[-1] == ' ')
            before--;
        has_weighted_factor |= (first.has_number && before > sum && strchr("*)", before[-1]) &&
                                !(*first.term == '[' && strchr(sum, 'j'))) ||
                               (*first.end && strpbrk(first.end, "*("));
    }
    return has_weighted_factor;
}

static bool add_summand(RawTable *raw, Summand summand, size_t line, Error *error)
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
                      raw->name, line, term);
    return raw_table_begin_row(raw, line, error) && raw_table_add_cell(raw, *term ? term : "I", error) &&
           raw_table_add_cell(raw, format_number(summand.real).text, error);
}

bool printed_sum_rewrite(RawTable *raw, Error *error)
{
    SCOPED_POOL(scratch);
    if (!is_printed_sum(raw, &scratch))
        return pool_check(&scratch, error);
    size_t count;
    bool is_rounded = true;
    const RawLine *lines = raw_table_detach_lines(raw, &count);
    for (size_t i = 0; i < count; i++) {
        const char *rest = strip_sum(lines[i].text, &scratch);
        TRY(pool_check(&scratch, error));
        while (*rest) {
            const Summand summand = next_summand(rest);
            TRY(add_summand(raw, summand, lines[i].number, error));
            is_rounded &= summand.has_three_decimals;
            rest = summand.end;
        }
    }
    if (is_rounded)
        source_warn(raw->source,
                    "every coefficient has three decimals, to which Cirq rounds when it prints a sum");
    return true;
}
