/* What the data alone proves about couplings that grow without bound. */
#ifndef QIS_STATS_BOUNDARY_H
#define QIS_STATS_BOUNDARY_H

#include "base/text.h"
#include "method/search.h"

/* Marks each term whose value is at the end of its range, and those that make up the probability of an
 * outcome of a few sites which is zero. The outcomes are named in warnings. */
bool boundary_find(const Search *search, bool *diverges, Notes *warnings, Error *error);

#endif
