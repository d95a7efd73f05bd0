#include "linalg/matrix.h"

#include "base/vector.h"
#include "linalg/fortran.h"

/* The number of rows or columns, out of `order`, that one process stores, like ScaLAPACK's NUMROC. The
 * process has the index `mine` among the `all` processes along that axis of the grid. */
static size_t local_count(size_t order, int block, int mine, int all)
{
    const size_t round = (size_t)block * (size_t)all, before = (size_t)block * (size_t)mine;
    const size_t rest = order % round;
    return order / round * (size_t)block + (rest > before ? size_min(rest - before, (size_t)block) : 0);
}

Matrix matrix_layout(const Grid *grid, size_t order, bool is_complex)
{
    Matrix matrix = {.grid = grid, .order = order, .parts = is_complex ? 2 : 1};
    if (grid_has_me(grid)) {
        matrix.rows = local_count(order, grid->shape.block, grid->row, grid->shape.rows);
        matrix.columns = local_count(order, grid->shape.block, grid->column, grid->shape.columns);
    }
    matrix.stride = size_max(matrix.rows, 1);
    return matrix;
}

Matrix matrix_like(const Matrix *layout, Pool *pool)
{
    Matrix matrix = matrix_layout(layout->grid, layout->order, layout->parts == 2);
    matrix.data = ALLOC(pool, double, matrix_size(&matrix));
    return matrix;
}

Matrix matrix_corner(const Matrix *matrix, size_t order)
{
    Matrix corner = matrix_layout(matrix->grid, order, matrix->parts == 2);
    corner.stride = matrix->stride;
    corner.data = matrix->data;
    return corner;
}

bool matrix_holds_row(const Matrix *matrix, size_t global, size_t *local)
{
    const size_t block = (size_t)matrix->grid->shape.block, all = (size_t)matrix->grid->shape.rows;
    *local = all == 1 ? global : global / block / all * block + global % block;
    return all == 1 || global / block % all == (size_t)matrix->grid->row;
}

void matrix_descriptor(const Matrix *matrix, int descriptor[9])
{
    const int order = (int)matrix->order, block = matrix->grid->shape.block;
    const int fields[9] = {1, matrix->grid->context, order, order, block, block, 0, 0, (int)matrix->stride};
    memcpy(descriptor, fields, sizeof fields);
}

void matrix_zero(Matrix *matrix)
{
    for (size_t column = 0; column < matrix->columns; column++)
        vector_fill(matrix_at(matrix, 0, column), 0, matrix->rows * matrix->parts);
}

void matrix_copy(Matrix *target, const Matrix *source)
{
    for (size_t column = 0; column < source->columns; column++)
        vector_copy(matrix_at(target, 0, column), matrix_at(source, 0, column), source->rows * source->parts);
}

void matrix_add(Matrix *target, double factor, const Matrix *source)
{
    vector_add(target->data, factor, source->data, matrix_size(source));
}

void matrix_put_column(const Matrix *matrix, size_t column, double *whole, size_t stride)
{
    for (size_t row = 0; row < matrix->rows; row++)
        for (size_t part = 0; part < matrix->parts; part++)
            whole[(matrix_row(matrix, row) * matrix->parts + part) * stride] =
                matrix_at(matrix, row, column)[part];
}

void matrix_multiply(Matrix *product, const Matrix *left, MatrixForm left_form, const Matrix *right,
                     MatrixForm right_form)
{
    const bool is_complex = product->parts == 2;
    const char *adjoint = is_complex ? "C" : "T";
    const char *first = left_form == ADJOINT ? adjoint : "N", *second = right_form == ADJOINT ? adjoint : "N";
    const double one[2] = {1, 0}, zero[2] = {0, 0};
    const int order = (int)product->order, origin = 1;
    int a[9], b[9], c[9];
    matrix_descriptor(left, a);
    matrix_descriptor(right, b);
    matrix_descriptor(product, c);
    if (product->grid->comm.size == 1)
        (is_complex ? zgemm_ : dgemm_)(first, second, &order, &order, &order, one, left->data, &a[8],
                                       right->data, &b[8], zero, product->data, &c[8], 1, 1);
    else
        (is_complex ? pzgemm_ : pdgemm_)(first, second, &order, &order, &order, one, left->data, &origin,
                                         &origin, a, right->data, &origin, &origin, b, zero, product->data,
                                         &origin, &origin, c);
}

void matrix_project(const Matrix *vectors, const double *columns, size_t count, double *result)
{
    const double one[2] = {1, 0}, zero[2] = {0, 0};
    const int rows = (int)vectors->rows, width = (int)vectors->columns, many = (int)count,
              stride = (int)vectors->stride;
    (vectors->parts == 2 ? zgemm_ : dgemm_)("C", "N", &width, &many, &rows, one, vectors->data, &stride,
                                            columns, &rows, zero, result, &width, 1, 1);
}

void matrix_from_spectrum(Matrix *result, const Matrix *vectors, const double *values, Matrix *spare)
{
    matrix_copy(spare, vectors);
    for (size_t column = 0; column < spare->columns; column++)
        vector_scale(matrix_at(spare, 0, column), values[matrix_column(spare, column)],
                     spare->rows * spare->parts);
    matrix_multiply(result, spare, AS_IS, vectors, ADJOINT);
}

bool matrix_apply(const Matrix *matrix, MatrixForm form, const double *vector, double *image, Error *error)
{
    const size_t parts = matrix->parts;
    vector_fill(image, 0, matrix->order * parts);
    for (size_t column = 0; column < matrix->columns; column++) {
        const size_t j = matrix_column(matrix, column) * parts;
        for (size_t row = 0; row < matrix->rows; row++) {
            const size_t i = matrix_row(matrix, row) * parts;
            const double *element = matrix_at(matrix, row, column), *from = &vector[form == ADJOINT ? i : j];
            double *to = &image[form == ADJOINT ? j : i];
            to[0] += element[0] * from[0];
            if (parts == 2) {
                const double imaginary = form == ADJOINT ? -element[1] : element[1];
                to[0] -= imaginary * from[1];
                to[1] += element[0] * from[1] + imaginary * from[0];
            }
        }
    }
    return comm_sum(&matrix->grid->comm, image, matrix->order * parts, error);
}

/* A whole matrix is sent between the ranks in bands of BAND_ROWS rows, which keeps the buffer small. */
enum { BAND_ROWS = 64 };

/* Copies between this rank's blocks and the global rows first .. end - 1, held row-major in `band`. */
static void copy_band(const Matrix *matrix, size_t first, size_t end, double *band, bool into_matrix)
{
    for (size_t global = first, row; global < end; global++)
        for (size_t column = 0; matrix_holds_row(matrix, global, &row) && column < matrix->columns;
             column++) {
            double *mine = matrix_at(matrix, row, column);
            double *shared =
                band + ((global - first) * matrix->order + matrix_column(matrix, column)) * matrix->parts;
            vector_copy(into_matrix ? mine : shared, into_matrix ? shared : mine, matrix->parts);
        }
}

bool matrix_scatter(Matrix *matrix, const double *whole, Error *error)
{
    const Comm *comm = &matrix->grid->comm;
    const size_t width = matrix->order * matrix->parts;
    SCOPED_POOL(scratch);
    double *band = ALLOC(&scratch, double, width *BAND_ROWS);
    TRY(comm_agree(comm, pool_check(&scratch, error), error));
    for (size_t first = 0; first < matrix->order; first += BAND_ROWS) {
        const size_t rows = size_min(BAND_ROWS, matrix->order - first);
        if (comm_is_root(comm))
            vector_copy(band, whole + first * width, rows * width);
        TRY(comm_broadcast(comm, band, rows * width * sizeof *band, error));
        copy_band(matrix, first, first + rows, band, true);
    }
    return true;
}

bool matrix_gather(const Matrix *matrix, double *whole, Error *error)
{
    const Comm *comm = &matrix->grid->comm;
    const size_t width = matrix->order * matrix->parts;
    SCOPED_POOL(scratch);
    double *band = ALLOC(&scratch, double, width *BAND_ROWS);
    TRY(comm_agree(comm, pool_check(&scratch, error), error));
    for (size_t first = 0; first < matrix->order; first += BAND_ROWS) {
        const size_t rows = size_min(BAND_ROWS, matrix->order - first);
        vector_fill(band, 0, rows * width);
        copy_band(matrix, first, first + rows, band, false);
        TRY(comm_sum(comm, band, rows * width, error));
        if (comm_is_root(comm))
            vector_copy(whole + first * width, band, rows * width);
    }
    return true;
}
