/* qis simulate --bases. */
#ifndef QIS_TASKS_SIMULATE_DRAWN_RECORDS_H
#define QIS_TASKS_SIMULATE_DRAWN_RECORDS_H

#include "run/command.h"

bool drawn_records_act(const Options *options, Outcome *outcome, Error *error);

#endif
