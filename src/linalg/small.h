/* Small real matrices on one rank, row-major. */
#ifndef QIS_LINALG_SMALL_H
#define QIS_LINALG_SMALL_H

#include "base/error.h"
#include <stddef.h>

/* Replaces a symmetric matrix with its eigenvectors, one a row, for ascending levels. */
bool small_eigen(double *matrix, double *levels, size_t order, Error *error);

/* The same for a tridiagonal matrix. Its diagonal becomes the levels, and its subdiagonal is destroyed. */
bool small_tridiagonal_eigen(double *diagonal, double *subdiagonal, double *vectors, size_t order,
                             Error *error);

/* Replaces `right` with the solution, and destroys the matrix. False if it is not positive definite. */
bool small_solve(double *matrix, double *right, size_t order);

/* The same in two steps, for `width` right sides that are the columns of `rights`. */
bool small_factorise(double *matrix, size_t order);
void small_solve_factorised(const double *factor, size_t order, double *rights, size_t width);

/* Of a rows x inner matrix and an inner x columns one. */
void small_product(double *product, const double *left, const double *right, size_t rows, size_t inner,
                   size_t columns);

typedef enum { PLAIN, TRANSPOSED } Orientation;

void small_multiply(double *product, const double *left, Orientation left_is, const double *right,
                    Orientation right_is, size_t order);

/* gram[i][j] += factor * (row i) . (row j), for `count` rows of `length` numbers. */
void small_add_gram(double *gram, double factor, const double *rows, size_t count, size_t length);

/* The same with (left i) . (right j). */
void small_add_products(double *products, double factor, const double *left, const double *right,
                        size_t count, size_t length);

/* table[i][j] += (left i) . (right j), for as many rows of each as the table has rows and columns. */
void small_add_table(double *table, const double *left, size_t rows, const double *right, size_t columns,
                     size_t length);

/* matrix += factor * v v^T */
void small_add_outer(double *matrix, double factor, const double *vector, size_t order);
void small_apply(double *image, const double *matrix, const double *vector, size_t order);

#endif
