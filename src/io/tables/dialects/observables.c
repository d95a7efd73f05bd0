/* Converts the observables file of Huang's classical shadow code to a table of terms. The file has the
 * number of sites, and then lines such as "2 X 0 Y 1" for the term X0 Y1. */
#include "io/tables/dialects/dialects.h"

#include <stdlib.h>

#include "base/vector.h"
#include "io/text/fields.h"
#include "io/text/number.h"

/* Whether the words from index `first` on begin with a Pauli letter and a site number, as in "X 0". */
static bool has_factor_at(const Fields *words, size_t first)
{
    return text_among(fields_at(words, first), "X|Y|Z") && number_is_index(fields_at(words, first + 1));
}

/* Converts one line. A number after the factors, which Huang's code uses as a weight when choosing bases,
 * becomes a second cell. */
static bool add_observable(RawTable *raw, Fields *words, size_t line, double sites, Error *error)
{
    SCOPED_POOL(scratch);
    size_t factors = 0, bytes = 1;
    for (; has_factor_at(words, 1 + 2 * factors); factors++)
        bytes += strlen(words->cells[2 + 2 * factors]) + 2;
    const size_t end = 1 + 2 * factors;
    if (!factors || !text_equal(words->cells[0], format_number((double)factors).text) ||
        words->count > end + 1 || (words->count > end && !number_is_plausible(words->cells[end])))
        return REFUSE(error, "an observable is the number of its factors, and then a letter and a site for "
                             "each, as in '2 X 0 Y 1'");
    char *term = ALLOC(&scratch, char, bytes), *to = term;
    TRY(pool_check(&scratch, error));
    for (size_t i = 1; i < end; i += 2) {
        if ((double)strtoull(words->cells[i + 1], NULL, 10) >= sites)
            return REFUSE(error,
                          "the observable names site %.20s, but the first line says that there are %.0f",
                          words->cells[i + 1], sites);
        to = stpcpy(stpcpy(stpcpy(to, i > 1 ? " " : ""), words->cells[i]), words->cells[i + 1]);
    }
    return raw_table_begin_row(raw, line, error) && raw_table_add_cell(raw, term, error) &&
           (words->count == end || raw_table_add_cell(raw, words->cells[end], error));
}

bool observables_rewrite(RawTable *raw, TableKind kind, Error *error)
{
    SCOPED_FIELDS(words);
    const size_t first = raw->count > 1 && number_is_index(text_trim(raw->lines[0].text));
    TRY(!raw->count || fields_split(&words, raw->lines[first].text, ' ', error));
    if (!number_is_index(fields_at(&words, 0)) || !has_factor_at(&words, 1))
        return true;
    if (kind != TABLE_TERMS && words.count % 2 == 0)
        source_warn(raw->source, "the number after each observable is taken for its %s",
                    kind == TABLE_DATA ? "value" : "coefficient");
    size_t count;
    const RawLine *lines = raw_table_detach_lines(raw, &count);
    const double sites = first ? (double)strtoull(lines[0].text, NULL, 10) : INFINITY;
    for (size_t i = first; i < count; i++)
        TRY((fields_split(&words, lines[i].text, ' ', error) &&
             add_observable(raw, &words, lines[i].number, sites, error)) ||
            AT_LINE(error, raw->name, lines[i].number));
    return true;
}
