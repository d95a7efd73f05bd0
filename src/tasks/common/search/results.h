/* What a run has found, in the user's terms. */
#ifndef QIS_TASKS_COMMON_SEARCH_RESULTS_H
#define QIS_TASKS_COMMON_SEARCH_RESULTS_H

#include "base/text.h"
#include "engine/engine.h"
#include "method/stopping.h"

/* The attributes that every run has, and the warnings of one that has ended. */
void results_describe_run(Record *record, const Engine *engine, Status status, const Notes *warnings);

/* The figures, as attributes, and the arrays under result/. */
void results_store(Record *record, const Search *search, Status status);

/* The status that a record states. */
Status results_status(const Record *record);

#endif
