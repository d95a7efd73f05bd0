/* Finds the couplings that must diverge, from the data alone. If the measured averages give some measurement
 * outcome the probability zero, only infinite couplings reproduce them. */
#ifndef QIS_STATS_BOUNDARY_H
#define QIS_STATS_BOUNDARY_H

#include "base/text.h"
#include "method/search.h"

/* Sets diverges[j] in two cases. One is that the measured <Fj> is the least or greatest possible value. The
 * other is that term j helps to determine the probability of an outcome on a few sites, and that probability
 * is zero. Warnings name those outcomes. */
bool boundary_find(const Search *search, bool *diverges, Notes *warnings, Error *error);

#endif
