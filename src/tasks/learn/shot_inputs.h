/* Reads the inputs of `qis learn`, which are a file of shots and a list of terms, into a problem. */
#ifndef QIS_TASKS_LEARN_SHOT_INPUTS_H
#define QIS_TASKS_LEARN_SHOT_INPUTS_H

#include "io/shots/reader.h"
#include "model/problem.h"
#include "tasks/common/inputs.h"

/* The options that say how a file of shots is to be read. */
ShotOptions shot_inputs_options(const Options *options, const TableContext *context);

/* Stores the problem in the record. The stored task is "learn" if the pseudolikelihood or Monte Carlo is to
 * fit the shots. Otherwise the shots are reduced to the means of the terms, and the stored task is
 * "infer". */
bool shot_inputs_read(const Options *options, const ProblemType *type, Record *record, Notes *notes,
                      Error *error);

#endif
