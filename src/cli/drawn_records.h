/* qis simulate --bases. */
#ifndef QIS_CLI_DRAWN_RECORDS_H
#define QIS_CLI_DRAWN_RECORDS_H

#include "run/options/options.h"

bool drawn_records_print(const Options *options, Notes *notes, Error *error);

#endif
