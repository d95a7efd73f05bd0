/* A square block-cyclic matrix, real or complex. On GRID_ALONE it is an ordinary column-major one.
 * Functions that take an Error, and matrix_multiply, are collective over the grid. */
#ifndef QIS_LINALG_MATRIX_H
#define QIS_LINALG_MATRIX_H

#include "linalg/grid.h"

typedef struct {
    const Grid *grid;
    size_t order;
    size_t parts;         /* doubles in an element: 1, or 2 if complex */
    size_t rows, columns; /* held by this rank */
    size_t stride;        /* elements from one local column to the next */
    double *data;
} Matrix;

/* A matrix without storage, and one like it with zeros. Check the pool afterwards. */
Matrix matrix_layout(const Grid *grid, size_t order, bool is_complex);
Matrix matrix_like(const Matrix *layout, Pool *pool);

/* The upper left corner of a matrix, sharing its storage. */
Matrix matrix_corner(const Matrix *matrix, size_t order);

/* Doubles on this rank, for a matrix that is not a corner. */
static inline size_t matrix_size(const Matrix *matrix)
{
    return matrix->rows * matrix->columns * matrix->parts;
}

static inline double *matrix_at(const Matrix *matrix, size_t row, size_t column)
{
    return matrix->data + (column * matrix->stride + row) * matrix->parts;
}

static inline size_t cyclic_index(size_t local, int block, int mine, int all)
{
    const size_t size = (size_t)block;
    return all == 1 ? local : (local / size * (size_t)all + (size_t)mine) * size + local % size;
}

/* From local to global indices. */
static inline size_t matrix_row(const Matrix *matrix, size_t row)
{
    return cyclic_index(row, matrix->grid->shape.block, matrix->grid->row, matrix->grid->shape.rows);
}

static inline size_t matrix_column(const Matrix *matrix, size_t column)
{
    return cyclic_index(column, matrix->grid->shape.block, matrix->grid->column, matrix->grid->shape.columns);
}

/* Whether this rank holds a global row, and if so as which local one. */
bool matrix_holds_row(const Matrix *matrix, size_t global, size_t *local);

void matrix_describe(const Matrix *matrix, int descriptor[9]);
void matrix_zero(Matrix *matrix);
void matrix_copy(Matrix *target, const Matrix *source);

/* Copies this rank's rows of a local column into a whole one, whose doubles stand `stride` apart. */
void matrix_put_column(const Matrix *matrix, size_t column, double *whole, size_t stride);

/* Multiplies column c by factors[c]. */
void matrix_scale_columns(Matrix *matrix, const double *factors);

/* target += factor * source */
void matrix_add(Matrix *target, double factor, const Matrix *source);

typedef enum { AS_IS, ADJOINT } Form;

void matrix_multiply(Matrix *product, const Matrix *left, Form left_form, const Matrix *right,
                     Form right_form);

/* This rank's share of V^H X, to be summed over its grid column. X has `count` columns of this rank's rows,
 * and the result as many of this rank's columns. */
void matrix_project(const Matrix *vectors, const double *columns, size_t count, double *result);

/* result = V diag(values) V^H. `spare` is overwritten. */
void matrix_compose(Matrix *result, const Matrix *vectors, const double *values, Matrix *spare);

/* For whole vectors, held by every rank, with as many parts as the matrix. */
bool matrix_apply(const Matrix *matrix, Form form, const double *vector, double *image, Error *error);

/* From and to a row-major array that rank 0 alone holds. */
bool matrix_scatter(Matrix *matrix, const double *whole, Error *error);
bool matrix_gather(const Matrix *matrix, double *whole, Error *error);

#endif
