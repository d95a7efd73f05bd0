/* The records that a command line names. */
#ifndef QIS_TASKS_LEARN_SHOT_INPUTS_H
#define QIS_TASKS_LEARN_SHOT_INPUTS_H

#include "io/shots/reader.h"
#include "tasks/common/inputs.h"

ShotOptions shot_inputs_options(const Options *options, const TableContext *context);

/* The problem of qis learn. Its task is learn for the pseudolikelihood and Monte Carlo, and else infer. */
bool shot_inputs_read(const Options *options, Record *record, Notes *notes, Error *error);

#endif
