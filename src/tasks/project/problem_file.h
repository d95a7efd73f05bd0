/* Reads the HDF5 input of `qis project`, which finds the d x d matrix X nearest to Y0, by a Bregman
 * divergence, with tr(F[j] X) = targets[j]. The datasets are the k constraint operators F; either `targets`
 * or a reference matrix X0, which gives targets[j] = tr(F[j] X0); and optionally Y0. */
#ifndef QIS_TASKS_PROJECT_PROBLEM_FILE_H
#define QIS_TASKS_PROJECT_PROBLEM_FILE_H

#include "base/text.h"
#include "model/problem.h"

/* Stores the problem in the record, after checking shapes, finiteness and Hermiticity. The engine checks
 * the eigenvalues later. */
bool problem_file_read(Record *record, const ProblemType *type, const char *path,
                       const Divergence *divergence, Notes *notes, Error *error);

#endif
