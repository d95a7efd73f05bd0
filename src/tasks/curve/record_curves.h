/* Lets `qis fit` take records of shots in place of a curve. The shots at each temperature and field become
 * points: the means of Pauli products, with their covariance. The products are those of the model that the
 * shots measure, and further ones near them, through which the model's other terms show. */
#ifndef QIS_TASKS_CURVE_RECORD_CURVES_H
#define QIS_TASKS_CURVE_RECORD_CURVES_H

#include "io/text/reopen.h"
#include "options/options.h"
#include "tasks/curve/curve_problem.h"

/* Sets `are_records` if the input has no header of a curve, and begins as records do. */
bool record_curves_recognise(const RereadInput *file, bool *are_records, Error *error);

/* Reads the records into `curve`, adds their products to input->context.observed, and their shots to
 * input->shots. */
bool record_curves_read(CurveFile *curve, const RereadInput *file, CurveInput *input, const Options *options,
                        Error *error);

#endif
