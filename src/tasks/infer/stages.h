/* The four stages of an inference: the search for lambda, the refit after --slack, the error bars and the
 * validation. Each decides from the record alone whether it is done, so a resumed run passes through those
 * that are. */
#ifndef QIS_TASKS_INFER_STAGES_H
#define QIS_TASKS_INFER_STAGES_H

#include "run/task.h"

/* With an engine that gives thermal averages, and with the linked-cluster expansion. */
extern const Stages inference_by_averages, inference_by_series;

/* Stores the search's results, with the entropy and ln Z of its state. */
void inference_store_results(Record *record, const Search *search, Status status);

#endif
