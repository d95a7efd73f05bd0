/* What the clusters beyond an order would add, judged by what the last orders have added. */
#ifndef QIS_ENGINE_EXPANSION_CENSUS_TAIL_H
#define QIS_ENGINE_EXPANSION_CENSUS_TAIL_H

#include "engine/expansion/census/census.h"

enum { LONGEST_LOOP = 41 };

typedef struct {
    bool has_loops;
    double of_length[LONGEST_LOOP + 1]; /* how many are a shortest way between some of their sites */
} Loops;

bool tail_find_loops(Loops *loops, const Census *census, Error *error);

/* totals[n] is some quantity by the clusters of up to n sites, from 0 to `order`. */
double tail_estimate(const Census *census, const Loops *loops, const double *totals, int order);

/* The largest correlation at infinite temperature over beta, across each link. `coefficients` are those of
 * the specimen's terms. */
void tail_find_strengths(const Census *census, const double *coefficients, double *strengths);

/* What the shortest loops that no cluster holds would add to ln Z, times the square of their length, as in
 * its second derivatives. The steps so far may show no sign of them. */
double tail_of_loops(const Census *census, const Loops *loops, const double *strengths, double beta,
                     int order);

#endif
