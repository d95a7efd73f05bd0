/* The command `qis infer` has four stages. It searches for lambda = -beta * coefficients. With --refit, it
 * then fits again, without slack, the terms that --slack has left nonzero. It computes the error bars. With
 * --validate, it compares its predictions with held-out data. Each stage tells from the record alone whether
 * it is done, so a resumed run skips the finished ones. */
#ifndef QIS_TASKS_INFER_STAGES_H
#define QIS_TASKS_INFER_STAGES_H

#include "run/task.h"

/* `inference_by_averages` runs the task with an engine that gives thermal averages, and `inference_by_series`
 * runs it with the linked-cluster expansion. */
extern const Stages inference_by_averages, inference_by_series;

/* Stores the search's results, and the entropy and ln Z of the fitted state. */
void inference_store_results(Record *record, const Search *search, Status status);

#endif
