/* The tables that `qis export` can print: a run's coefficients, history of iterations (trajectory),
 * residuals, comparison with held-out data (validation), correlations between coefficients, local minima, or
 * the scores of the check on unfitted products. */
#ifndef QIS_COMMANDS_EXPORTS_H
#define QIS_COMMANDS_EXPORTS_H

#include "base/text.h"
#include "io/output/output.h"

/* `what` is the index of a choice of --what, such as EXPORT_RESIDUALS. */
bool export_table(Record *record, size_t what, Output *output, Notes *notes, Error *error);

#endif
