#include "io/tables/device_reply.h"

#include "io/tables/table.h"

bool device_reply_read(const Problem *problem, const char *text, size_t length, double *values,
                       double *errors, Error *error)
{
    SCOPED_SOURCE(source);
    SCOPED_TABLE(table);
    AT_SCOPE_END(table_context_free) TableContext context = {0};
    TRY(problem_site_map(problem, &context.sites, error) &&
        source_open_memory(&source, "its output", text, length, error) &&
        table_read_source(&table, &source, TABLE_DATA, &context, error));
    for (size_t j = 0; j < problem->count; j++) {
        size_t tried = 0;
        while (tried < table.count &&
               term_compare(&problem->terms, j, &table.terms, (j + tried) % table.count) != 0)
            tried++;
        if (tried == table.count)
            return FAIL(error, "its output has no value for '%.60s'", entry_text(problem->labels, j));
        values[j] = table.numbers[(j + tried) % table.count];
        errors[j] = table.errors ? table.errors[(j + tried) % table.count] : 0;
    }
    return true;
}
