/* Dense linear algebra for real row-major matrices that fit on one rank, by BLAS and LAPACK. */
#ifndef QIS_LINALG_SMALL_H
#define QIS_LINALG_SMALL_H

#include <stddef.h>

#include "base/error.h"

/* Diagonalises a symmetric matrix. `levels` gets the eigenvalues in ascending order, and the rows of
 * `matrix` become the eigenvectors. */
bool small_eigen(double *matrix, double *levels, size_t order, Error *error);

/* Diagonalises a symmetric tridiagonal matrix. `diagonal` becomes the ascending eigenvalues, the rows of
 * `vectors` get the eigenvectors, and `subdiagonal` is destroyed. */
bool small_tridiagonal_eigen(double *diagonal, double *subdiagonal, double *vectors, size_t order,
                             Error *error);

/* Solves A x = b by Cholesky factorisation. Replaces `right` with x, and destroys the matrix. Returns
 * false if the matrix is not positive definite or x is not finite. */
bool small_solve(double *matrix, double *right, size_t order);

/* Solves A X = B in two steps. small_factorise replaces A with its Cholesky factor, and returns false unless
 * A is positive definite. small_solve_factorised replaces B with X, where B is `rights` and has `width`
 * columns. */
bool small_factorise(double *matrix, size_t order);
void small_solve_factorised(const double *factor, size_t order, double *rights, size_t width);

/* product = left right, where `left` is rows x inner and `right` is inner x columns. */
void small_product(double *product, const double *left, const double *right, size_t rows, size_t inner,
                   size_t columns);

/* Whether a matrix enters a product unchanged or transposed. */
typedef enum { PLAIN, TRANSPOSED } Orientation;

/* product = left right for square matrices, each of which may be transposed first. */
void small_multiply(double *product, const double *left, Orientation left_is, const double *right,
                    Orientation right_is, size_t order);

/* gram[i][j] += factor * (row i) . (row j), for `count` rows of `length` numbers. */
void small_add_gram(double *gram, double factor, const double *rows, size_t count, size_t length);

/* table[i][j] += factor * (row i of left) . (row j of right). `left` is rows x length, and `right` is
 * columns x length. */
void small_add_table(double *table, double factor, const double *left, size_t rows, const double *right,
                     size_t columns, size_t length);

/* The dot product, which is quicker than vector_dot for a few hundred numbers or more. */
double small_dot(const double *one, const double *other, size_t length);

/* matrix += factor * v v^T */
void small_add_outer(double *matrix, double factor, const double *vector, size_t order);
/* image = matrix vector */
void small_apply(double *image, const double *matrix, const double *vector, size_t order);

#endif
