/* The verdict on whether a fitted model describes its data: the summary's `goodness` and `p_value`. */
#ifndef QIS_STATS_GOODNESS_H
#define QIS_STATS_GOODNESS_H

#include "base/record.h"

/* A model is poor if a right one would fit as badly with a probability below this. */
#define POOR_P_VALUE 1e-3

/* Stores the verdict "unchecked", and removes the p-value. */
void goodness_clear(Record *record);

/* Stores the p-value and the verdict "good" or "poor". Returns whether it is poor. */
bool goodness_store(Record *record, double p_value);

#endif
