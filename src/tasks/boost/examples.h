/* Reads a table of labelled examples for boosting. It has a column `label` of +1 and -1, and a column with
 * the predictions of each hypothesis:
 *   label,h1,h2
 *   1,0.5,-1
 *   -1,1,-1 */
#ifndef QIS_TASKS_BOOST_EXAMPLES_H
#define QIS_TASKS_BOOST_EXAMPLES_H

#include "base/text.h"
#include "io/text/source.h"
#include "model/problem.h"

/* Stores the problem whose operators are the diagonal matrices Fj = diag(-label * prediction of hypothesis
 * j), with an entry for each example. */
bool examples_read(Record *record, const ProblemType *type, Source *source, const Divergence *divergence,
                   Notes *notes, Error *error);

#endif
