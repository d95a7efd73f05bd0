/* Full diagonalisation of a Hermitian matrix, with ELPA, ScaLAPACK and LAPACK behind one interface.
 * Solving is collective over the matrix's grid. */
#ifndef QIS_LINALG_EIGENSOLVERS_EIGENSOLVER_H
#define QIS_LINALG_EIGENSOLVERS_EIGENSOLVER_H

#include "linalg/matrix.h"

typedef struct {
    const char *name;
    bool is_distributed; /* whether the solver can work on a matrix that is spread over several ranks */
    /* The solver's peak memory for a real and for a complex matrix, including the matrix and its
     * eigenvectors. Each is in units of the memory that one rank needs for its part of the matrix. */
    double real_peak_memory, complex_peak_memory;
    /* The size of the solver's largest single array, as a multiple of one rank's part of the matrix: [0] for
     * a real matrix, [1] for a complex one. */
    double largest_array[2];
    /* Fills `levels` with the eigenvalues in ascending order, and the columns of `vectors` with the
     * eigenvectors unless `vectors` is NULL. Both triangles of the matrix must be set, and the matrix is
     * destroyed. `solve` itself is NULL if this build lacks the library. */
    bool (*solve)(Matrix *matrix, double *levels, Matrix *vectors, Error *error);
} Eigensolver;

extern const Eigensolver eigensolver_elpa, eigensolver_scalapack, eigensolver_lapack;

/* Whether the solver's 32-bit array sizes suffice when each rank stores `elements` elements of the matrix. */
bool eigensolver_can_index(const Eigensolver *solver, double elements, bool is_complex);

/* Calls solver->solve and verifies the result, because the libraries can fail without reporting it.
 * Eigenvectors are tested on a random vector; eigenvalues alone are tested against tr A and tr A^2. */
bool eigensolver_decompose(const Eigensolver *solver, Matrix *matrix, double *levels, Matrix *vectors,
                           Error *error);

#endif
