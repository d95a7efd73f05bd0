/* A square matrix, real or complex, distributed block-cyclically over a process grid. On GRID_ALONE it is
 * an ordinary column-major matrix. matrix_multiply, matrix_from_spectrum and the functions that take an
 * Error are collective over the grid. */
#ifndef QIS_LINALG_MATRIX_H
#define QIS_LINALG_MATRIX_H

#include "linalg/grid.h"

typedef struct {
    const Grid *grid;
    size_t order;         /* the number of rows, and of columns, of the whole matrix */
    size_t parts;         /* doubles per element: 1 if real, 2 if complex */
    size_t rows, columns; /* the numbers of local rows and columns, which this rank stores */
    size_t stride;        /* the leading dimension: elements from one local column to the next */
    /* This rank's elements, column by column. */
    double *data;
} Matrix;

/* matrix_layout gives the dimensions of a matrix, without storage. matrix_like allocates a zero matrix
 * with such dimensions; check the pool afterwards. */
Matrix matrix_layout(const Grid *grid, size_t order, bool is_complex);
Matrix matrix_like(const Matrix *layout, Pool *pool);

/* A view of the upper left order x order corner of a matrix. The view shares the matrix's storage. */
Matrix matrix_corner(const Matrix *matrix, size_t order);

/* The number of doubles that this rank stores. Not valid for a view from matrix_corner. */
static inline size_t matrix_size(const Matrix *matrix)
{
    return matrix->rows * matrix->columns * matrix->parts;
}

/* The element in a local row and a local column. */
static inline double *matrix_at(const Matrix *matrix, size_t row, size_t column)
{
    return matrix->data + (column * matrix->stride + row) * matrix->parts;
}

/* Converts the local index of a row or column to its index in the whole matrix. This process has the index
 * `mine` among the `all` processes along that axis of the grid, and `block` is the block size. */
static inline size_t global_index(size_t local, int block, int mine, int all)
{
    const size_t size = (size_t)block;
    return all == 1 ? local : (local / size * (size_t)all + (size_t)mine) * size + local % size;
}

/* The global index of a local row; matrix_column is the same for a column. */
static inline size_t matrix_row(const Matrix *matrix, size_t row)
{
    return global_index(row, matrix->grid->shape.block, matrix->grid->row, matrix->grid->shape.rows);
}

static inline size_t matrix_column(const Matrix *matrix, size_t column)
{
    return global_index(column, matrix->grid->shape.block, matrix->grid->column, matrix->grid->shape.columns);
}

/* Whether this rank stores a global row. If so, `local` gets the row's local index. */
bool matrix_holds_row(const Matrix *matrix, size_t global, size_t *local);

/* Fills in the matrix's ScaLAPACK array descriptor. */
void matrix_descriptor(const Matrix *matrix, int descriptor[9]);
void matrix_zero(Matrix *matrix);
void matrix_copy(Matrix *target, const Matrix *source);

/* Copies this rank's rows of a local column into the full vector `whole`. Double number k of the global
 * column goes to whole[k * stride]. */
void matrix_put_column(const Matrix *matrix, size_t column, double *whole, size_t stride);

/* target += factor * source */
void matrix_add(Matrix *target, double factor, const Matrix *source);

/* Whether a matrix enters a product unchanged, or as its conjugate transpose. */
typedef enum { AS_IS, ADJOINT } MatrixForm;

/* product = left right, where each of the two is first replaced by its adjoint if its form is ADJOINT. */
void matrix_multiply(Matrix *product, const Matrix *left, MatrixForm left_form, const Matrix *right,
                     MatrixForm right_form);

/* Computes this rank's contribution to V^H X, which the caller must sum over the grid column. V is `vectors`.
 * X is `columns`, which holds `count` vectors one after the other, each with an element for each local row of
 * V. `result` gets `count` vectors, each with an element for each local column of V. */
void matrix_project(const Matrix *vectors, const double *columns, size_t count, double *result);

/* result = V diag(values) V^H, where V is `vectors`. `spare` is work space of the same size. */
void matrix_from_spectrum(Matrix *result, const Matrix *vectors, const double *values, Matrix *spare);

/* image = A vector, or A^H vector. Every rank has both vectors in full. They are complex if the matrix is. */
bool matrix_apply(const Matrix *matrix, MatrixForm form, const double *vector, double *image, Error *error);

/* matrix_scatter distributes `whole`, a row-major array on rank 0, into the matrix. matrix_gather collects
 * the matrix into `whole` on rank 0. */
bool matrix_scatter(Matrix *matrix, const double *whole, Error *error);
bool matrix_gather(const Matrix *matrix, double *whole, Error *error);

#endif
