/* On which side site 0 is in each row of a file: by --site0, or else by the nearest line "# site0:" above. */
#ifndef QIS_IO_COMMENTS_SITE_ORDER_H
#define QIS_IO_COMMENTS_SITE_ORDER_H

#include "io/comments/statements.h"
#include "io/terms/term.h"

typedef struct {
    const Statements *statements;
    Side given;
    /* The first row whose meaning depended on the side, or 0; and the side that it was read with */
    size_t first_line;
    Side first_side;
} SiteOrder;

/* SIDE_UNKNOWN if nothing says. */
Side site_order_at(const SiteOrder *order, size_t line);

/* Tells that the meaning of a row depended on this side. */
void site_order_use(SiteOrder *order, size_t line, Side side);

/* Around the reading of a row's terms, among which a dense label such as IXZ depends on the side. */
void site_order_begin_row(const SiteOrder *order, TermReader *terms, size_t line);
void site_order_end_row(SiteOrder *order, const TermReader *terms, size_t line);

/* After the last row: refuses the file if some row may have been read from the wrong side. A form that is not
 * read row by row has `may_change` false. */
bool site_order_check(const SiteOrder *order, bool may_change, const char *file, Notes *notes, Error *error);

#endif
