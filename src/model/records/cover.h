/* Finds a small set of measurement bases such that each Pauli product of some terms is measured by at
 * least one. A basis has a letter for each site, and measures the products that agree with it on their
 * sites. */
#ifndef QIS_MODEL_RECORDS_COVER_H
#define QIS_MODEL_RECORDS_COVER_H

#include "model/operators/term_list.h"

typedef struct {
    size_t count, places;
    char *letters; /* count x places: X, Y or Z */
} Cover;

/* The terms must act only on spins 1/2, at places below `places`. */
bool cover_find(Cover *cover, const TermList *terms, size_t places, Pool *pool, Error *error);

/* The least number of bases that measure any one product of the terms. */
size_t cover_least(const Cover *cover, const TermList *terms);

#endif
