/* Few measurement bases among which every Pauli product of some terms has its own. */
#ifndef QIS_MODEL_RECORDS_COVER_H
#define QIS_MODEL_RECORDS_COVER_H

#include "model/operators/term_list.h"

typedef struct {
    size_t count, places;
    char *letters; /* count x places: X, Y or Z */
} Cover;

/* The terms act on spins 1/2 below `places`. */
bool cover_find(Cover *cover, const TermList *terms, size_t places, Pool *pool, Error *error);

/* The number of bases that measure the product that fewest do. */
size_t cover_least(const Cover *cover, const TermList *terms);

#endif
