/* The table of `qis simulate --curve levels`, with the total spin and the effective g values of each level.
 */
#ifndef QIS_TASKS_CURVE_LEVEL_REPORT_H
#define QIS_TASKS_CURVE_LEVEL_REPORT_H

#include "engine/curves/request.h"
#include "engine/engine.h"
#include "io/output/output.h"

/* Whether the curves are a list of levels without any field, which gets labels. */
bool level_report_has_labels(const Curves *curves);

/* Stores those labels that some level has, and warns of any that could not be computed. */
bool level_report_store_labels(Record *record, const Engine *engine, const LevelLabel *labels,
                               Notes *warnings, Error *error);

bool level_report_write(Record *record, const Problem *problem, Output *output, Error *error);

#endif
