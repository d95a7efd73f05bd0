/* The four stages of qis infer: the search for lambda = -beta * coefficients, the exact fit of the terms that
 * --slack leaves nonzero (--refit), the error bars, and the comparison with held-out data (--validate). Each
 * stage tells from the record alone whether it is done, so a resumed run skips the finished ones. */
#ifndef QIS_TASKS_INFER_STAGES_H
#define QIS_TASKS_INFER_STAGES_H

#include "run/task.h"

/* The stages for an engine that gives thermal averages, and for the linked-cluster expansion. */
extern const Stages inference_by_averages, inference_by_series;

/* Stores the search's results, and the entropy and ln Z of the fitted state. */
void inference_store_results(Record *record, const Search *search, Status status);

#endif
