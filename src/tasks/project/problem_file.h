/* Reads the HDF5 input of `qis project`, a Bregman projection of d x d matrices. The datasets are the k
 * constraint operators F; either their `targets` or a reference matrix X0, which gives the targets tr(F[j]
 * X0); and optionally the matrix Y0 that is projected. */
#ifndef QIS_TASKS_PROJECT_PROBLEM_FILE_H
#define QIS_TASKS_PROJECT_PROBLEM_FILE_H

#include "base/text.h"
#include "model/problem.h"

/* Stores the problem in the record, after checking shapes, finiteness and Hermiticity. The engine checks
 * the eigenvalues later. */
bool problem_file_read(Record *record, const ProblemType *type, const char *path,
                       const Divergence *divergence, Notes *notes, Error *error);

#endif
