/* Finds a small set of measurement bases such that each Pauli product of some terms is measured in at least
 * one of them. A basis has a letter X, Y or Z for each site, and measures the products that agree with it on
 * their sites: XZY measures X0 Y2, but not X0 X1. A place is a site's index among the sites in use. */
#ifndef QIS_MODEL_RECORDS_COVER_H
#define QIS_MODEL_RECORDS_COVER_H

#include "model/operators/term_list.h"

/* A list of measurement bases. */
typedef struct {
    size_t count, places; /* the number of bases, and the number of sites in each */
    char *letters;        /* the letter of basis b for a place, at [b * places + place] */
} Cover;

/* Finds bases that together measure every Pauli product of `terms`. The terms must act only on spins 1/2,
 * whose places are less than `places`. */
bool cover_find(Cover *cover, const TermList *terms, size_t places, Pool *pool, Error *error);

/* Counts for each Pauli product of the terms how many bases measure it, and returns the smallest count. */
size_t cover_fewest_bases_per_product(const Cover *cover, const TermList *terms);

#endif
