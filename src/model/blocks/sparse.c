#include "model/blocks/sparse.h"

#include <math.h>
#include <stdlib.h>

CompiledString *strings_compile(const SpinOperator *sum, const int *levels, Pool *pool)
{
    size_t factor_count = 0, element_count = 0;
    for (size_t i = 0; i < sum->count; i++)
        for (int k = 0; k < sum->strings[i].factors.count; k++, factor_count++)
            element_count += (size_t)levels[sum->strings[i].factors.on[k].site];
    double *elements = ALLOC(pool, double, element_count);
    CompiledString *compiled = ALLOC(pool, CompiledString, sum->count);
    struct FactorTable *table = ALLOC(pool, struct FactorTable, factor_count);
    for (size_t i = 0; compiled && table && elements && i < sum->count; i++) {
        const OperatorString *string = &sum->strings[i];
        compiled[i] = (CompiledString){string->weight, string->factors.count, table};
        for (const StringFactor *factor = string->factors.on;
             factor < string->factors.on + string->factors.count; factor++, table++) {
            const Tensor tensor = {levels[factor->site], factor->rank, abs(factor->shift), false};
            double band[MOST_LEVELS];
            tensor_band(tensor, band);
            *table = (struct FactorTable){factor->site, (int)factor->shift, elements};
            elements += tensor.levels;
            for (int row = 0; row + tensor.shift < tensor.levels; row++)
                table->by_digit[row + (factor->shift > 0 ? tensor.shift : 0)] = band[row];
        }
    }
    return table && elements ? compiled : NULL;
}

/* Fills a sparse matrix row by row, and adds up the contributions to the same element. */
typedef struct {
    Pool *pool;
    SparseMatrix *matrix;
    size_t *last; /* for each column, 1 + the index of its latest element, or 0 if it has none */
    /* `first` is the index of the current row's first element. `count` elements are stored so far, and there
     * is room for `capacity`. */
    size_t first, count, capacity;
} SparseBuilder;

static bool builder_open(SparseBuilder *self, SparseMatrix *matrix, size_t rows, Pool *pool, Pool *scratch,
                         Error *error)
{
    *matrix = (SparseMatrix){.rows = rows, .start = ALLOC(pool, size_t, rows + 1)};
    *self = (SparseBuilder){.pool = pool, .matrix = matrix, .last = ALLOC(scratch, size_t, rows)};
    return pool_check(pool, error) && pool_check(scratch, error);
}

/* Adds `value` to the element in the current row and in `column`, which is created if it is new. */
static bool add_element(SparseBuilder *self, uint32_t column, double value, Error *error)
{
    SparseMatrix *matrix = self->matrix;
    if (self->last[column] > self->first) {
        matrix->value[self->last[column] - 1] += value;
        return true;
    }
    if (self->count == self->capacity) {
        self->capacity = 2 * self->capacity + matrix->rows;
        TRY(RESERVE(self->pool, matrix->column, self->capacity, error) &&
            RESERVE(self->pool, matrix->value, self->capacity, error));
    }
    matrix->column[self->count] = column;
    matrix->value[self->count] = value;
    self->last[column] = ++self->count;
    return true;
}

/* Adds weight * |state>, expanded in the sector's basis vectors, to the current row. */
static bool add_state_to_row(SparseBuilder *self, const SectorBasis *basis, ProductState state,
                             double complex weight, Error *error)
{
    const struct OrbitMember *member = basis_member(basis, state);
    if (member->orbit == NO_ORBIT)
        return true;
    const struct Orbit *orbit = &basis->orbits[member->orbit];
    const double complex left = weight * conj(member->amplitude);
    const double rounding = 1e-15 * (fabs(creal(left)) + fabs(cimag(left)));
    for (uint32_t part = 0; part < 2; part++) {
        const double value =
            creal(left) * creal(orbit->coefficients[part]) + cimag(left) * cimag(orbit->coefficients[part]);
        TRY(fabs(value) <= rounding || add_element(self, orbit->row + part, value, error));
    }
    return true;
}

static bool list_upper_triangle(SparseMatrix *matrix, Pool *pool, Error *error)
{
    for (int fills = 0; fills < 2; fills++) {
        matrix->upper = fills ? ALLOC(pool, struct MatrixElement, matrix->upper_count) : NULL;
        matrix->upper_count = 0;
        TRY(pool_check(pool, error));
        for (uint32_t row = 0; row < matrix->rows; row++)
            for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++) {
                const uint32_t column = matrix->column[i];
                if (fills && column >= row)
                    matrix->upper[matrix->upper_count] =
                        (struct MatrixElement){row, column, (column > row ? 2 : 1) * matrix->value[i]};
                matrix->upper_count += column >= row;
            }
    }
    return true;
}

bool sparse_build(SparseMatrix *matrix, const SpinOperator *sum, const SectorBasis *basis, Pool *pool,
                  Error *error)
{
    SCOPED_POOL(scratch);
    SparseBuilder builder;
    const CompiledString *strings = strings_compile(sum, basis->symmetry->levels, &scratch);
    int digits[MOST_BLOCK_SITES];
    TRY(builder_open(&builder, matrix, basis->rows, pool, &scratch, error));
    for (size_t row = 0; row < basis->rows; row++) {
        const struct Representative *representative = &basis->representatives[row];
        double complex diagonal = 0;
        basis_digits(basis, representative->state, digits);
        for (const CompiledString *string = strings; string < strings + sum->count; string++) {
            const double element = string_matrix_element(string, digits);
            ProductState state = representative->state;
            for (int i = 0; element != 0 && i < string->count; i++)
                state -= (ProductState)string->tables[i].shift * basis->strides[string->tables[i].site];
            if (state == representative->state)
                diagonal += element * string->weight;
            else
                TRY(add_state_to_row(&builder, basis, state,
                                     element * string->weight * representative->factor, error));
        }
        TRY(add_state_to_row(&builder, basis, representative->state, diagonal * representative->factor,
                             error));
        builder.first = matrix->start[row + 1] = builder.count;
    }
    return list_upper_triangle(matrix, pool, error);
}

bool sparse_combine(SparseMatrix *sum, const SparseMatrix *matrices, const double *weights, size_t count,
                    size_t rows, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    SparseBuilder builder;
    TRY(builder_open(&builder, sum, rows, pool, &scratch, error));
    for (size_t row = 0; row < rows; row++) {
        for (size_t m = 0; m < count; m++)
            if (weights[m] != 0)
                for (size_t i = matrices[m].start[row]; i < matrices[m].start[row + 1]; i++)
                    TRY(add_element(&builder, matrices[m].column[i], weights[m] * matrices[m].value[i],
                                    error));
        builder.first = sum->start[row + 1] = builder.count;
    }
    return true;
}

void sparse_apply(const SparseMatrix *matrix, const double *vector, double *image)
{
    for (size_t row = 0; row < matrix->rows; row++) {
        image[row] = 0;
        for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++)
            image[row] += matrix->value[i] * vector[matrix->column[i]];
    }
}
