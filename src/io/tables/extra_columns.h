/* The cells of a row beside its term and numbers: sites and conditions are used, and the rest get a warning.
 */
#ifndef QIS_IO_TABLES_EXTRA_COLUMNS_H
#define QIS_IO_TABLES_EXTRA_COLUMNS_H

#include "io/tables/columns.h"
#include "io/text/fields.h"

typedef struct {
    Pool pool;
    size_t width;
    struct PassedOver {
        bool has_content;
        bool matters; /* unless all of it is small numbers */
    } * passed_over;  /* each column */
    char *term;
} ExtraColumns;

/* Gives the row's term, with its letters put on their sites if the table has columns for those. */
bool extra_columns_read(ExtraColumns *extra, Layout *layout, const Fields *row, const char **term,
                        Error *error);

bool extra_columns_explain(const ExtraColumns *extra, const Layout *layout, const char *file, Notes *notes,
                           Error *error);
void extra_columns_free(ExtraColumns *extra);

#endif
