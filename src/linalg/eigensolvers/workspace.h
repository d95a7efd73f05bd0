/* The work arrays of LAPACK's and ScaLAPACK's eigensolvers, which are called twice: to ask for the arrays'
 * sizes, and to solve. */
#ifndef QIS_LINALG_EIGENSOLVERS_WORKSPACE_H
#define QIS_LINALG_EIGENSOLVERS_WORKSPACE_H

#include "linalg/matrix.h"

typedef struct {
    double *work, *real_work;          /* LAPACK's WORK, which is complex if the matrix is, and RWORK */
    int *integer_work;                 /* LAPACK's IWORK */
    int size, real_size, integer_size; /* the lengths of work, real_work and integer_work */
} Workspace;

/* Calls the library's routine, and returns its INFO. Sizes of -1 make the call a query for the sizes. */
typedef int EigenRoutine(Matrix *matrix, double *levels, Matrix *vectors, const Workspace *space);

/* Queries the routine, allocates each array with `padding` more elements than it asks for, and solves.
 * `library` is a name for the error message. Collective over the matrix's grid. */
bool workspace_solve(EigenRoutine *routine, const char *library, double padding, Matrix *matrix,
                     double *levels, Matrix *vectors, Error *error);

#endif
