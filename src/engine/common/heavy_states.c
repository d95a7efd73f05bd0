#include "engine/common/heavy_states.h"

#include "base/vector.h"
#include "engine/sparse/kernels/kernel.h"
#include "linalg/small.h"

typedef struct {
    HeavyStates of;
    ThermalSums *sums;
    double *panel, *passing;
    double *columns, *projected; /* of each term on the panel's states */
} Measuring;

typedef struct {
    size_t count, states[DOUBLE_LANES];
    double weights[DOUBLE_LANES];
} Chosen;

static bool apply_terms(const Measuring *self, const Chosen *chosen, Error *error)
{
    const Matrix *vectors = self->of.vectors;
    const size_t parts = vectors->parts;
    vector_fill(self->panel, 0, self->of.rows * DOUBLE_LANES);
    for (size_t column = 0; column < vectors->columns; column++)
        for (size_t lane = 0; lane < chosen->count; lane++)
            if (matrix_column(vectors, column) == chosen->states[lane])
                matrix_put_column(vectors, column, self->panel + lane, DOUBLE_LANES);
    TRY(comm_sum(&vectors->grid->comm, self->panel, self->of.rows * DOUBLE_LANES, error));
    double *next = self->columns;
    for (size_t j = 0; j < self->of.terms; j++) {
        self->of.apply(self->of.context, j, self->panel, self->passing);
        for (size_t lane = 0; lane < chosen->count; lane++)
            for (size_t row = 0; row < vectors->rows; row++)
                for (size_t part = 0; part < parts; part++)
                    *next++ = self->passing[(matrix_row(vectors, row) * parts + part) * DOUBLE_LANES + lane];
    }
    return true;
}

static bool add_transitions(const Measuring *self, const Chosen *chosen, Error *error)
{
    const Matrix *vectors = self->of.vectors;
    const size_t length = chosen->count * vectors->columns * vectors->parts;
    TRY(apply_terms(self, chosen, error));
    matrix_project(vectors, self->columns, self->of.terms * chosen->count, self->projected);
    grid_sum_to_row(vectors->grid, self->projected, self->of.terms * length, 0);
    if (vectors->grid->row != 0)
        return true;
    double *root = self->passing;
    for (size_t lane = 0; lane < chosen->count; lane++)
        for (size_t column = 0; column < vectors->columns; column++, root += vectors->parts) {
            const size_t a = chosen->states[lane], b = matrix_column(vectors, column);
            const double half = (self->of.levels[a] - self->of.levels[b]) / 2;
            vector_fill(root,
                        a == b && self->of.skips_diagonal
                            ? 0
                            : sqrt(chosen->weights[lane] * (fabs(half) < 1e-8 ? 1 : tanh(half) / half)),
                        vectors->parts);
        }
    for (size_t j = 0; j < self->of.terms; j++)
        for (size_t i = 0; i < length; i++)
            self->projected[j * length + i] *= self->passing[i];
    small_add_gram(self->sums->hessian, 1, self->projected, self->of.terms, length);
    return true;
}

static bool add_states(const Measuring *self, double room, double *remaining, Error *error)
{
    const size_t order = self->of.vectors->order;
    const double *weights = self->of.weights;
    double part = 0, gathered = 0;
    for (size_t a = 0; a < order; a++)
        remaining[a] = weights[a] + (a ? remaining[a - 1] : 0);
    Chosen chosen = {0};
    for (size_t a = order; a-- > 0 && weights[a] > NEGLIGIBLE_WEIGHT * weights[order - 1];) {
        if (part == 0 && room <= (double)a && (weights[a] * room < remaining[a] || room == 1)) {
            gathered = (part = remaining[a] / room) / 2;
            self->sums->is_hessian_sampled = true;
        }
        room--;
        if (part > 0 && (gathered += weights[a]) < part)
            continue;
        gathered -= part;
        chosen.states[chosen.count] = a;
        chosen.weights[chosen.count++] = part > 0 ? part : weights[a];
        TRY(chosen.count < DOUBLE_LANES || add_transitions(self, &chosen, error));
        chosen.count %= DOUBLE_LANES;
    }
    return !chosen.count || add_transitions(self, &chosen, error);
}

bool heavy_states_add(const HeavyStates *states, double room, ThermalSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const Matrix *vectors = states->vectors;
    const size_t each = states->terms * vectors->parts;
    const Measuring self = {*states,
                            sums,
                            pool_take(&scratch, states->rows, ROW_BYTES),
                            pool_take(&scratch, states->rows, ROW_BYTES),
                            pool_take(&scratch, each * vectors->rows, ROW_BYTES),
                            pool_take(&scratch, each * vectors->columns, ROW_BYTES)};
    double *remaining = TAKE(&scratch, double, vectors->order);
    return comm_agree(&vectors->grid->comm, pool_check(&scratch, error), error) &&
           add_states(&self, room, remaining, error);
}
