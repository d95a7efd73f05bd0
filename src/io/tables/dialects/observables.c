#include "io/tables/dialects/observables.h"

#include <stdlib.h>

#include "base/vector.h"
#include "io/text/fields.h"
#include "io/text/number.h"

static bool has_factor_at(const Fields *words, size_t first)
{
    return text_among(fields_at(words, first), "X|Y|Z") && number_is_index(fields_at(words, first + 1));
}

/* A number after the factors is their weight in Huang's choice of bases. */
static bool add_observable(Sheet *sheet, Fields *words, size_t line, double sites, Error *error)
{
    SCOPED_POOL(scratch);
    size_t factors = 0, room = 1;
    for (; has_factor_at(words, 1 + 2 * factors); factors++)
        room += strlen(words->cells[2 + 2 * factors]) + 2;
    const size_t end = 1 + 2 * factors;
    if (!factors || !text_equal(words->cells[0], phrase_number((double)factors).text) ||
        words->count > end + 1 || (words->count > end && !number_is_plausible(words->cells[end])))
        return REFUSE(error, "an observable is the number of its factors, and then a letter and a site for "
                             "each, as in '2 X 0 Y 1'");
    char *term = TAKE(&scratch, char, room), *to = term;
    TRY(pool_check(&scratch, error));
    for (size_t i = 1; i < end; i += 2) {
        if ((double)strtoull(words->cells[i + 1], NULL, 10) >= sites)
            return REFUSE(error,
                          "the observable names site %.20s, but the first line says that there are %.0f",
                          words->cells[i + 1], sites);
        to = stpcpy(stpcpy(stpcpy(to, i > 1 ? " " : ""), words->cells[i]), words->cells[i + 1]);
    }
    return sheet_begin_row(sheet, line, error) && sheet_add_cell(sheet, term, error) &&
           (words->count == end || sheet_add_cell(sheet, words->cells[end], error));
}

bool observables_rewrite(Sheet *sheet, TableKind kind, Notes *notes, Error *error)
{
    SCOPED_FIELDS(words);
    const size_t first = sheet->count > 1 && number_is_index(text_trim(sheet->lines[0].text));
    TRY(!sheet->count || fields_split(&words, sheet->lines[first].text, ' ', error));
    if (!number_is_index(fields_at(&words, 0)) || !has_factor_at(&words, 1))
        return true;
    if (kind != TABLE_TERMS && words.count % 2 == 0)
        notes_add(notes, "%s: the number after each observable is taken for its %s", sheet->name,
                  kind == TABLE_DATA ? "value" : "coefficient");
    size_t count;
    const SheetLine *lines = sheet_take_lines(sheet, &count);
    const double sites = first ? (double)strtoull(lines[0].text, NULL, 10) : INFINITY;
    for (size_t i = first; i < count; i++)
        TRY((fields_split(&words, lines[i].text, ' ', error) &&
             add_observable(sheet, &words, lines[i].number, sites, error)) ||
            AT_LINE(error, sheet->name, lines[i].number));
    return true;
}
