/* ELPA, ScaLAPACK and LAPACK behind one interface. All calls are collective over the matrix's grid. */
#ifndef QIS_LINALG_EIGENSOLVERS_EIGENSOLVER_H
#define QIS_LINALG_EIGENSOLVERS_EIGENSOLVER_H

#include "linalg/matrix.h"

typedef struct {
    const char *name;
    bool is_distributed;
    /* Peak memory in units of a rank's share of one matrix, the matrix and its eigenvectors included */
    double real_shares, complex_shares;
    double largest_array[2]; /* in the same units: for a real matrix, and for a complex one */
    /* Fills ascending levels and, unless NULL, the eigenvectors as columns, and destroys the matrix, of which
     * both triangles must be set. NULL if this build lacks the library. */
    bool (*solve)(Matrix *matrix, double *levels, Matrix *vectors, Error *error);
} Eigensolver;

extern const Eigensolver eigensolver_elpa, eigensolver_scalapack, eigensolver_lapack;

/* Whether the solver's 32-bit workspace sizes are enough when a rank holds this many elements. */
bool eigensolver_can_index(const Eigensolver *solver, double elements, bool is_complex);

/* Solves, and verifies the answer on one vector or by two traces, since the libraries can fail without saying
 * so. */
bool eigensolver_decompose(const Eigensolver *solver, Matrix *matrix, double *levels, Matrix *vectors,
                           Error *error);

#endif
