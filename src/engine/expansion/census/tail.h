/* What the clusters beyond an order would add, judged by what the last orders have added. */
#ifndef QIS_ENGINE_EXPANSION_CENSUS_TAIL_H
#define QIS_ENGINE_EXPANSION_CENSUS_TAIL_H

#include "engine/expansion/census/census.h"

typedef struct {
    bool has_loops;
    uint64_t lengths; /* a bit for that of each loop that is a shortest way between some of its sites */
} Loops;

bool tail_find_loops(Loops *loops, const Census *census, Error *error);

/* totals[n] is some quantity by the clusters of up to n sites, from 0 to `order`. */
double tail_estimate(const Census *census, const Loops *loops, const double *totals, int order);

#endif
