#include "io/tables/extra_columns.h"

#include <stdio.h>

#include "base/vector.h"
#include "io/text/names.h"
#include "io/text/number.h"
#include "model/operators/site_map.h"

enum { MOST_COLUMN_WARNINGS = 8 };

/* Tables that qis writes may have a column `truncation`, the estimated error of a linked-cluster expansion.
 * That column is not used, which gets a warning only if one of its values is above this limit. */
static const double NEGLIGIBLE_TRUNCATION = 1e-6;

/* Whether the term is only Pauli letters without site numbers, such as ZZ. */
static bool is_bare_label(const char *term)
{
    term += strspn(term, "'+-");
    return !term[strspn(term, "IXYZixyz")];
}

/* For each site number in the cell, writes the next letter and that number to `*to`, as in "Z3 ". */
static bool add_sites(const char *cell, const char **letters, char **to, Error *error)
{
    while (*(cell += strspn(cell, "[](), ;"))) {
        char number[32];
        double site;
        const size_t length = strcspn(cell, "[](), ;");
        snprintf(number, sizeof number, "%.*s", (int)length, cell);
        TRY(number_read_whole(number, "a site", 0, HIGHEST_SITE, &site, error));
        if (!**letters)
            return REFUSE(error, "the row has more sites than its term has letters");
        *to += snprintf(*to, sizeof "X2147483647 ", "%c%d ", *(*letters)++, (int)site);
        cell += length;
    }
    return true;
}

static bool merge_sites_into_term(ExtraColumns *extra, const TableLayout *layout, const Fields *row,
                                  const char **term, Error *error)
{
    const char *letters = *term + strspn(*term, "'+-");
    TRY(!layout->has_ambiguous_sites || REFUSE(error, "two columns could have the term's sites; rename one"));
    TRY(RESERVE(extra->pool, extra->term, (strlen(*term) + 1) * sizeof "X2147483647 ", error));
    char *first = mempcpy(extra->term, *term, (size_t)(letters - *term)), *to = first;
    for (size_t i = 0; i < layout->site_column_count; i++)
        TRY(add_sites(fields_at(row, layout->site_columns[i]), &letters, &to, error));
    if (*letters && (to > first || letters[strspn(letters, "Ii")]))
        return REFUSE(error,
                      "the term '%.60s' has more letters than the row has sites. If its columns of sites are "
                      "none, rename them",
                      *term);
    stpcpy(to > first ? to - 1 : to, to > first ? "" : "I");
    *term = extra->term;
    return true;
}

/* Whether the layout gives this column a meaning. A column of sites counts only if the row's term has no site
 * numbers of its own (`has_bare_label`). */
static bool is_used(const TableLayout *layout, size_t column, bool has_bare_label)
{
    bool is_found = false;
    for (size_t i = 0; i < COLUMN_COUNT; i++)
        is_found |= layout->place[i] == column;
    for (size_t i = 0; i < layout->site_column_count; i++)
        is_found |= layout->site_columns[i] == column && has_bare_label;
    for (size_t i = 0; i < layout->conditions.count; i++)
        is_found |= layout->conditions.items[i].column == column;
    return is_found;
}

/* Notes a non-empty cell in an unused column, for the warning about that column. */
static void mark_unused(struct UnusedColumn *column, const char *cell)
{
    Error ignored;
    double number;
    column->has_content = true;
    if (!column->is_significant)
        column->is_significant =
            !(number_read(cell, "", &number, &ignored) && number <= NEGLIGIBLE_TRUNCATION);
}

bool extra_columns_read(ExtraColumns *extra, TableLayout *layout, const Fields *row, const char **term,
                        Error *error)
{
    *term = fields_at(row, layout->place[COLUMN_TERM]);
    const bool needs_sites = layout->site_column_count && is_bare_label(*term);
    extra->width = size_max(extra->width, row->count);
    TRY(RESERVE(extra->pool, extra->unused_columns, extra->width, error));
    for (size_t column = 0; column < row->count; column++)
        if (*row->cells[column] && !is_used(layout, column, needs_sites))
            mark_unused(&extra->unused_columns[column], row->cells[column]);
    TRY(conditions_check_row(&layout->conditions, row, error));
    return !needs_sites || merge_sites_into_term(extra, layout, row, term, error);
}

/* The text that ends the warning about the unused column `name`; "" if there is no advice. */
static const char *advice_for_column(const char *name, const TableLayout *layout)
{
    static const char *const fragments[] = {"err", "sigma", "std", "varian", "uncert"};
    if (text_equal(name, "truncation"))
        return ": the numbers are taken as they stand";
    for (size_t p = 0;
         layout->kind == TABLE_DATA && layout->place[COLUMN_ERROR] == NO_COLUMN && p < COUNT_OF(fragments);
         p++)
        if (strcasestr(name, fragments[p]))
            return "; for error bars, name a column of standard errors 'error'";
    return "";
}

bool extra_columns_warn(const ExtraColumns *extra, const TableLayout *layout, const Source *source,
                        Error *error)
{
    SCOPED_FIELDS(header);
    size_t unused = 0;
    TRY(!layout->header || fields_split(&header, layout->header, layout->separator, error));
    for (size_t column = 0; column < extra->width; column++) {
        const char *name = fields_at(&header, column);
        if (!extra->unused_columns[column].has_content ||
            (!extra->unused_columns[column].is_significant && text_equal(name, "truncation")) ||
            (layout->header && column == 0 && name_is_index(name)) || unused++ >= MOST_COLUMN_WARNINGS)
            continue;
        if (*name)
            source_warn(source, "the column '%.30s' is not used%s", name, advice_for_column(name, layout));
        else
            source_warn(source, "column %zu, which has no name, is not used", column + 1 + layout->has_index);
    }
    if (unused > MOST_COLUMN_WARNINGS)
        source_warn(source, "%zu more columns are not used", unused - MOST_COLUMN_WARNINGS);
    conditions_explain(&layout->conditions, source);
    return true;
}
