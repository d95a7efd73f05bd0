/* Decides for each row of a file whether site 0 is the left or the right end of a bit string or of a label
 * such as IXZ. The option --site0 decides if it is given, and otherwise the nearest comment "# site0:"
 * above the row. */
#ifndef QIS_IO_COMMENTS_SITE_ORDER_H
#define QIS_IO_COMMENTS_SITE_ORDER_H

#include "io/terms/term.h"
#include "io/text/source.h"

typedef struct {
    const Source *source; /* the input file, which has collected the comments "# site0:" */
    /* The value of --site0, or SIDE_UNKNOWN. */
    Side given;
    /* The line of the first row whose meaning depended on the side (0 if none has), and the side that was
     * used for that row. */
    size_t first_line;
    Side first_side;
} SiteOrder;

/* The side of site 0 for the row at this line, or SIDE_UNKNOWN if neither the option nor a comment gives
 * it. */
Side site_order_at(const SiteOrder *order, size_t line);

/* Records that the row at this line was read with site 0 on `side`, for site_order_check. Only the first such
 * row is remembered. */
void site_order_use(SiteOrder *order, size_t line, Side side);

/* Call this after reading a row's terms. If `terms` has read a label such as IXZ, whose meaning depends on
 * the side, this records the side with site_order_use. */
void site_order_end_row(SiteOrder *order, const TermReader *terms, size_t line);

/* Call this after the last row. It refuses the file if a row may have been read from the wrong side.
 * `may_change` says whether the side may differ between rows, and is false for a format that is not read
 * row by row. */
bool site_order_check(const SiteOrder *order, bool may_change, Error *error);

#endif
