/* A "bare" term is a single-ion term without sites, such as D or O4_3. It serves the sites that have no row
 * of their own for that operator, such as D(0), and whose spin is large enough for it. */
#ifndef QIS_IO_TERMS_BARE_TERMS_H
#define QIS_IO_TERMS_BARE_TERMS_H

#include "io/terms/term.h"

/* The table in which a bare term stands, after all its other rows have been read. */
typedef struct {
    const TermReader *reader;
    const char *const *labels; /* the text of each row */
    const TermList *terms;     /* the operator of each row; empty for the bare ones */
    int64_t sites;             /* the sites run from 0 to this - 1; 0 to take only those that are named */
} BareTermContext;

/* Sets `text` to the bare term of this row with its sites, as in D(0 3). */
bool bare_term_add_sites(const BareTermContext *table, size_t row, Pool *pool, const char **text,
                         Error *error);

#endif
