/* What the clusters that are not solved would add: the truncation error. */
#ifndef QIS_ENGINE_EXPANSION_SERIES_OUTLOOK_H
#define QIS_ENGINE_EXPANSION_SERIES_OUTLOOK_H

#include "engine/expansion/series/series.h"

/* The weight that is expected of a foreseen cluster in one slot of Series.truncation. */
typedef struct {
    uint32_t cluster, slot;
    float weight;
} Expectation;

typedef struct {
    Pool pool;
    size_t count;
    Expectation *expected; /* those of one cluster stand together */
    float *largest;        /* in each slot */
} Outlook;

/* Sets the series' truncations. */
bool outlook_make(Outlook *outlook, Series *series, Error *error);
void outlook_free(Outlook *outlook);

/* For the end: a link is never much better known than those beside it, whatever was foreseen. */
bool outlook_spread(Series *series, Error *error);

#endif
