#include "model/blocks/sparse.h"

#include <math.h>
#include <stdlib.h>

ReadyLadder *ladders_prepare(const Operator *sum, const int *levels, Pool *pool)
{
    size_t rungs = 0;
    for (size_t i = 0; i < sum->count; i++)
        rungs += sum->ladders[i].of.count;
    ReadyLadder *ready = TAKE(pool, ReadyLadder, sum->count);
    struct Action *action = TAKE(pool, struct Action, rungs);
    for (size_t i = 0; ready && action && i < sum->count; i++) {
        const Ladder *ladder = &sum->ladders[i];
        ready[i] = (ReadyLadder){ladder->weight, ladder->of.count, action};
        for (const Rung *rung = ladder->of.rung; rung < ladder->of.rung + ladder->of.count;
             rung++, action++) {
            const Tensor tensor = {levels[rung->site], rung->rank, abs(rung->shift), false};
            double band[MOST_LEVELS];
            tensor_band(tensor, band);
            action->site = rung->site;
            action->shift = (int)rung->shift;
            for (int row = 0; row + tensor.shift < tensor.levels; row++)
                action->by_digit[row + (rung->shift > 0 ? tensor.shift : 0)] = band[row];
        }
    }
    return action ? ready : NULL;
}

/* Fills a matrix row by row, and adds up the elements of one column. */
typedef struct {
    Pool *pool;
    Sparse *matrix;
    size_t *last; /* for each column, where its last element is, plus one */
    size_t first, count, room;
} Filling;

static bool filling_open(Filling *self, Sparse *matrix, size_t rows, Pool *pool, Pool *scratch, Error *error)
{
    *matrix = (Sparse){.rows = rows, .start = TAKE(pool, size_t, rows + 1)};
    *self = (Filling){.pool = pool, .matrix = matrix, .last = TAKE(scratch, size_t, rows)};
    return pool_check(pool, error) && pool_check(scratch, error);
}

static bool add_element(Filling *self, uint32_t column, double value, Error *error)
{
    Sparse *matrix = self->matrix;
    if (self->last[column] > self->first) {
        matrix->value[self->last[column] - 1] += value;
        return true;
    }
    if (self->count == self->room) {
        self->room = 2 * self->room + matrix->rows;
        TRY(RESERVE(self->pool, matrix->column, self->room, error) &&
            RESERVE(self->pool, matrix->value, self->room, error));
    }
    matrix->column[self->count] = column;
    matrix->value[self->count] = value;
    self->last[column] = ++self->count;
    return true;
}

static bool add_image(Filling *self, const Basis *basis, State state, double complex weight, Error *error)
{
    const struct Member *member = basis_member(basis, state);
    if (member->orbit == NO_ORBIT)
        return true;
    const struct Orbit *orbit = &basis->orbits[member->orbit];
    const double complex left = weight * conj(member->amplitude);
    const double rounding = 1e-15 * (fabs(creal(left)) + fabs(cimag(left)));
    for (uint32_t part = 0; part < 2; part++) {
        const double value =
            creal(left) * creal(orbit->shares[part]) + cimag(left) * cimag(orbit->shares[part]);
        TRY(fabs(value) <= rounding || add_element(self, orbit->row + part, value, error));
    }
    return true;
}

static bool list_upper(Sparse *matrix, Pool *pool, Error *error)
{
    for (int fills = 0; fills < 2; fills++) {
        matrix->upper = fills ? TAKE(pool, struct Element, matrix->upper_count) : NULL;
        matrix->upper_count = 0;
        TRY(pool_check(pool, error));
        for (uint32_t row = 0; row < matrix->rows; row++)
            for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++) {
                const uint32_t column = matrix->column[i];
                if (fills && column >= row)
                    matrix->upper[matrix->upper_count] =
                        (struct Element){row, column, (column > row ? 2 : 1) * matrix->value[i]};
                matrix->upper_count += column >= row;
            }
    }
    return true;
}

bool sparse_build(Sparse *matrix, const Operator *sum, const Basis *basis, Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    Filling filling;
    const ReadyLadder *ladders = ladders_prepare(sum, basis->symmetry->levels, &scratch);
    int digits[MOST_BLOCK_SITES];
    TRY(filling_open(&filling, matrix, basis->rows, pool, &scratch, error));
    for (size_t row = 0; row < basis->rows; row++) {
        const struct Seed *seed = &basis->seeds[row];
        double complex diagonal = 0;
        basis_digits(basis, seed->state, digits);
        for (const ReadyLadder *ladder = ladders; ladder < ladders + sum->count; ladder++) {
            const double element = ladder_element(ladder, digits);
            State state = seed->state;
            for (int i = 0; element != 0 && i < ladder->count; i++)
                state -= (State)ladder->actions[i].shift * basis->strides[ladder->actions[i].site];
            if (state == seed->state)
                diagonal += element * ladder->weight;
            else
                TRY(add_image(&filling, basis, state, element * ladder->weight * seed->factor, error));
        }
        TRY(add_image(&filling, basis, seed->state, diagonal * seed->factor, error));
        filling.first = matrix->start[row + 1] = filling.count;
    }
    return list_upper(matrix, pool, error);
}

bool sparse_combine(Sparse *sum, const Sparse *matrices, const double *weights, size_t count, size_t rows,
                    Pool *pool, Error *error)
{
    SCOPED_POOL(scratch);
    Filling filling;
    TRY(filling_open(&filling, sum, rows, pool, &scratch, error));
    for (size_t row = 0; row < rows; row++) {
        for (size_t m = 0; m < count; m++)
            for (size_t i = weights[m] != 0 ? matrices[m].start[row] : 0;
                 weights[m] != 0 && i < matrices[m].start[row + 1]; i++)
                TRY(add_element(&filling, matrices[m].column[i], weights[m] * matrices[m].value[i], error));
        filling.first = sum->start[row + 1] = filling.count;
    }
    return true;
}

void sparse_apply(const Sparse *matrix, const double *vector, double *image)
{
    for (size_t row = 0; row < matrix->rows; row++) {
        image[row] = 0;
        for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++)
            image[row] += matrix->value[i] * vector[matrix->column[i]];
    }
}
