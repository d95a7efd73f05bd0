#include "tasks/common/start_table.h"

#include <math.h>

#include "tasks/common/spin_problem.h"

/* Finds the first row of `data` with the same term as row `row` of `start`, by binary search in `sorted`, the
 * data's row indices in the order of their terms. Returns data->count if there is none. */
static size_t find_row(const Table *data, const size_t *sorted, const Table *start, size_t row)
{
    size_t low = 0;
    for (size_t high = data->count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (term_compare(&data->terms, sorted[middle], &start->terms, row) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low < data->count && term_compare(&data->terms, sorted[low], &start->terms, row) == 0
               ? sorted[low]
               : data->count;
}

/* Warns of the data's terms that the table of --start lacks, which are those without is_given[j]. */
static void note_missing(const Table *start, const Table *data, const bool *is_given, Notes *notes)
{
    size_t missing = 0, first = 0;
    for (size_t j = 0; j < data->count; j++)
        if (!is_given[j] && !missing++)
            first = j;
    if (missing)
        notes_add(notes, "%s lacks %zu of the terms, such as '%.60s'; they start at 0", start->name, missing,
                  data->labels[first]);
}

/* Finds each term of `start` among those of `data`, and adds -beta * its coefficient to that term's
 * `guess`. */
static bool match_terms(double *guess, double beta, const Table *start, const Table *data, Notes *notes,
                        Error *error)
{
    SCOPED_POOL(scratch);
    const size_t *sorted = table_sort_by_term(data, &scratch);
    size_t unmatched = 0, first = 0;
    bool *is_given = ALLOC(&scratch, bool, data->count);
    TRY(pool_check(&scratch, error));

    for (size_t row = 0; row < start->count; row++) {
        const size_t j = find_row(data, sorted, start, row);
        if (j == data->count) {
            first = unmatched++ ? first : row;
            continue;
        }
        is_given[j] = true;
        guess[j] -= beta * start->numbers[row];
        if (!(fabs(guess[j]) * term_bound(&data->terms, j) < 1e6))
            return REFUSE(error, "%s:%zu: the coefficient of '%.60s' is too large to start from", start->name,
                          start->lines[row], start->labels[row]);
    }
    if (unmatched == start->count)
        return REFUSE(error, "%s: none of its terms is among those of %s, so it gives no start", start->name,
                      data->name);
    if (unmatched)
        notes_add(notes, "%s:%zu: '%.60s' is not fitted, so the start leaves it out, and %zu more like it",
                  start->name, start->lines[first], start->labels[first], unmatched - 1);
    note_missing(start, data, is_given, notes);
    return true;
}

/* Frees the sites and the pool of a copied context, which shares everything else with the original. */
static void free_own_sites(TableContext *context)
{
    site_map_free(&context->sites);
    pool_free(&context->pool);
}

bool start_table_store(Record *record, const char *path, const Table *data, const TableContext *context,
                       Error *error)
{
    SCOPED_TABLE(start);
    /* The table of --start is read with a copy of the context, so that sites which only this table names do
     * not join the problem. */
    AT_SCOPE_END(free_own_sites) TableContext own = *context;
    own.pool = (Pool){0};
    own.sites = (SiteMap){0};
    const double beta = record_number(record, "problem/beta", 1);
    double *guess = record_put(record, "problem/guess", ENTRY_REAL, VECTOR(data->count), NULL);
    TRY(record_check(record, error));
    if (text_equal(path, "zero"))
        return true;
    TRY(site_map_copy(&own.sites, &context->sites, error) &&
        table_read(&start, path, TABLE_HAMILTONIAN, &own, error));
    if (start.has_beta && start.beta != beta)
        notes_add(context->notes, "%s: its beta of %.9g is not used; the start is its Hamiltonian at %.9g",
                  start.name, start.beta, beta);
    return match_terms(guess, beta, &start, data, context->notes, error);
}
