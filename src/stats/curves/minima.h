/* The distinct places in which the descents from several starts have ended. */
#ifndef QIS_STATS_CURVES_MINIMA_H
#define QIS_STATS_CURVES_MINIMA_H

#include "stats/curves/spread.h"

typedef struct {
    double cost;
    const double *point; /* of the free rows */
} Ending;

/* The first of those that fit best, to within the accuracy of a descent. `floor` is a cost that is rounding.
 */
size_t minima_best(const Ending *endings, size_t count, double floor);

/* result/minima/, the best first, and a warning for each that fits about as well. */
bool minima_store(const Ending *endings, size_t count, double floor, const Spread *spread, Record *record,
                  Notes *warnings, Error *error);

#endif
