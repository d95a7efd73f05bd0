/* Judges from the order of the rows whether shots are independent, repeated or correlated. */
#ifndef QIS_STATS_SHOT_ORDER_H
#define QIS_STATS_SHOT_ORDER_H

#include "base/text.h"
#include "model/records/imperfections.h"
#include "stats/shot_sequence.h"

/* Sets `correlation`, which is all zero if the shots count as independent. Warns, with the file's `name`, if
 * they do not, or if their order allows two readings. */
bool shot_order_judge(const ShotSequence *sequence, const char *name, ShotCorrelation *correlation,
                      Notes *notes, Error *error);

#endif
