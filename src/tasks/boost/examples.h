/* Labelled examples for boosting: a column `label` of +1 and -1, and a column for each hypothesis. */
#ifndef QIS_TASKS_BOOST_EXAMPLES_H
#define QIS_TASKS_BOOST_EXAMPLES_H

#include "base/text.h"
#include "io/text/source.h"
#include "model/problem.h"

/* Stores the problem whose operators are Fj = diag(-label * hypothesis j). */
bool examples_read(Record *record, Source *source, const Divergence *divergence, Notes *notes, Error *error);

#endif
