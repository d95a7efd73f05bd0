/* Finds the couplings that must diverge, from the data alone: those that give some outcome the probability
 * zero. */
#ifndef QIS_STATS_BOUNDARY_H
#define QIS_STATS_BOUNDARY_H

#include "base/text.h"
#include "method/search.h"

/* Sets diverges[j] for each term whose value is at the end of its range, and for the terms that determine
 * the probability of an outcome on a few sites, if that probability is zero. Warnings name those outcomes. */
bool boundary_find(const Search *search, bool *diverges, Notes *warnings, Error *error);

#endif
