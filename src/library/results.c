/* The library's functions that read a solver's results: warnings, the summary, the table and the entries
 * of the run. */
#include "commands/exports.h"
#include "commands/report.h"
#include "library/solver.h"

_Static_assert((int)QIS_COMPLEX == (int)ENTRY_COMPLEX && (int)QIS_TEXT == (int)ENTRY_TEXT,
               "qis_type mirrors EntryType");

const char *qis_warning(const qis_solver *solver, size_t index)
{
    if (!solver || index < solver->outcome.notes.count)
        return solver ? solver->outcome.notes.lines[index] : NULL;
    return solver->ran_directly
               ? NULL
               : report_warning(&solver->outcome.record, index - solver->outcome.notes.count);
}

static qis_array array_of(const Entry *entry)
{
    const size_t *extent = entry->shape.extent;
    return (qis_array){(qis_type)entry->type,
                       entry->shape.axes,
                       {extent[0], extent[1], extent[2]},
                       entry->type == ENTRY_TEXT ? entry->item_bytes : 0,
                       entry->data};
}

/* Puts item number `index` of the table, the summary or the run into `found`, and returns its name, or NULL
 * past the last. The entries of the checkpoint are skipped. */
static const char *entry_at(const qis_solver *solver, qis_part part, size_t index, Entry *found)
{
    if (part == QIS_TABLE)
        return output_stored_column(&solver->table, index, found);
    const Entry *first = part == QIS_SUMMARY ? solver->outcome.output.summary.first
                         : part == QIS_RUN   ? solver->outcome.record.first
                                             : NULL;
    for (const Entry *entry = first; entry; entry = entry->next)
        if (!text_starts_with(entry->name, "checkpoint/") && index-- == 0) {
            *found = *entry;
            return entry->name;
        }
    return NULL;
}

static bool find_entry(const qis_solver *solver, qis_part part, const char *name, Entry *found)
{
    const char *own;
    for (size_t index = 0; (own = entry_at(solver, part, index, found)); index++)
        if (text_equal(own, name))
            return true;
    return false;
}

const char *qis_item(const qis_solver *solver, qis_part part, size_t index, qis_array *item)
{
    Entry entry;
    const char *name = solver ? entry_at(solver, part, index, &entry) : NULL;
    if (name && item)
        *item = array_of(&entry);
    return name;
}

qis_code qis_find(qis_solver *solver, qis_part part, const char *name, qis_array *item)
{
    REQUIRE_ARGUMENTS(solver, name && item);
    Entry entry;
    if (!find_entry(solver, part, name, &entry))
        return return_code(solver, REFUSE(&solver->error, "there is no result '%.60s'", name));
    *item = array_of(&entry);
    return QIS_OK;
}

qis_code qis_get(qis_solver *solver, const char *name, double *numbers, size_t count)
{
    REQUIRE_ARGUMENTS(solver, name && numbers);
    char path[64];
    const bool is_attribute = text_among(name, "residual|iterations|evaluations|entropy|log_z|validation_"
                                               "chi2|order|clusters|summary_truncation|error_accuracy");
    snprintf(path, sizeof path, "%s%.40s", is_attribute ? "" : "result/", name);
    Entry entry;
    if (!(find_entry(solver, QIS_RUN, path, &entry) ||
          (!solver->has_exported && find_entry(solver, QIS_TABLE, name, &entry)) ||
          find_entry(solver, QIS_SUMMARY, name, &entry)) ||
        entry.type == ENTRY_TEXT || entry.type == ENTRY_COMPLEX)
        return return_code(solver, REFUSE(&solver->error, "there is no result '%.40s'", name));
    if (entry_count(&entry) != count)
        return return_code(solver, REFUSE(&solver->error, "the result '%.40s' has %zu numbers, not %zu", name,
                                          entry_count(&entry), count));
    for (size_t i = 0; i < count; i++)
        numbers[i] = entry.type == ENTRY_INTEGER ? (double)((const int64_t *)entry.data)[i]
                                                 : ((const double *)entry.data)[i];
    return QIS_OK;
}

qis_code qis_export(qis_solver *solver, const char *what)
{
    REQUIRE_ARGUMENTS(solver, what);
    IN_C_LOCALE;
    AT_SCOPE_END(output_free) Output output = {0};
    Error *error = &solver->error;
    double choice;
    const bool success =
        option_read(OPTION_WHAT, what, &choice, error) &&
        (record_find(&solver->outcome.record, "problem/task") ||
         REFUSE(error, "there is no run to export from")) &&
        export_table(&solver->outcome.record, (size_t)choice, &output, &solver->outcome.notes, error) &&
        output_finish(&output, "the table", error) && output_store_table(&output, &solver->table, error);
    solver->has_exported |= success;
    /* The record remembers the name of an entry that the export did not find. Clearing the name keeps later
     * calls of record_check from failing. */
    *solver->outcome.record.bad_entry_name = '\0';
    return return_code(solver, success);
}
