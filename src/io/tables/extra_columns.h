/* Handles the columns of a table other than the term and its numbers. Columns of sites, and conditions such
 * as a temperature (see conditions.h), are applied, and any other column gets a warning that it is unused. */
#ifndef QIS_IO_TABLES_EXTRA_COLUMNS_H
#define QIS_IO_TABLES_EXTRA_COLUMNS_H

#include "io/tables/columns.h"
#include "io/text/fields.h"

typedef struct {
    Pool *pool;   /* set by the caller; all other members start as zero */
    size_t width; /* the most cells that any row has had */
    struct UnusedColumn {
        bool has_content;
        bool is_significant; /* some cell is text, or a number above NEGLIGIBLE_TRUNCATION */
    } * unused_columns;      /* one for each column */
    char *term; /* a buffer for the term with the row's sites merged in; NULL until that is needed */
} ExtraColumns;

/* Checks the row's temperature and other conditions, notes its unused columns, and sets `*term`. A label
 * without sites is joined with the table's columns of sites: "ZZ,0,1" gives "Z0 Z1". */
bool extra_columns_read(ExtraColumns *extra, TableLayout *layout, const Fields *row, const char **term,
                        Error *error);

/* Call this after the last row, to add the warnings about unused columns and conditions. */
bool extra_columns_warn(const ExtraColumns *extra, const TableLayout *layout, const Source *source,
                        Error *error);

#endif
