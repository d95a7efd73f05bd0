/* The Hessian is the sum over states a of p_a times the sum over b of Fi_ab Fj_ba 2 tanh(x / 2) / x, with x
 * the gap between them. The part with b = a comes with the values. For Newton's method, a sample of the a
 * serves for the rest. */
#include "engine/blocks/eigenvectors.h"

#include "base/vector.h"
#include "engine/sectors/eigenpairs.h"
#include "linalg/small.h"

/* The multiply-adds that a sampled Hessian may take: this many times the cube of the order, or that many. */
static const double SAMPLED_CUBES = 3, FREE_WORK = 3e6;

/* A state with less than this of the heaviest one's weight adds nothing. */
static const double NEGLIGIBLE_WEIGHT = 1e-22;

typedef struct {
    Eigenvectors of;
    ThermalSums *sums;
    size_t terms, rows;
    double *panel, *passing, *values, *scaled;
    double *columns, *projected; /* of each term on the panel's states */
} Measuring;

static void measure_panel(const void *context, size_t first_column)
{
    const Measuring *self = context;
    const BlockTrace *trace = self->of.trace;
    double weights[DOUBLE_LANES] = {0};
    for (size_t lane = 0; lane < DOUBLE_LANES && first_column + lane < self->of.vectors->columns; lane++)
        weights[lane] = self->of.weights[matrix_column(self->of.vectors, first_column + lane)];
    if (vector_largest(weights, DOUBLE_LANES) <=
        NEGLIGIBLE_WEIGHT * self->of.weights[self->of.vectors->order - 1])
        return;
    for (size_t o = 1; o < trace->count; o++) {
        trace->loops->measure(&self->of.block->matrices[o], self->panel, self->values + o * DOUBLE_LANES);
        self->sums->words[o] += vector_dot(weights, self->values + o * DOUBLE_LANES, DOUBLE_LANES);
    }
    for (size_t i = 0; i < self->terms * DOUBLE_LANES; i++)
        self->scaled[i] = self->values[DOUBLE_LANES + i] * sqrt(weights[i % DOUBLE_LANES]);
    if (self->terms)
        small_add_gram(self->sums->hessian, 1, self->scaled, self->terms, DOUBLE_LANES);
}

typedef struct {
    size_t count, states[DOUBLE_LANES];
    double weights[DOUBLE_LANES];
} Chosen;

static bool apply_terms(const Measuring *self, const Chosen *chosen, Error *error)
{
    const Matrix *vectors = self->of.vectors;
    const size_t parts = vectors->parts;
    vector_fill(self->panel, 0, self->rows * DOUBLE_LANES);
    for (size_t column = 0; column < vectors->columns; column++)
        for (size_t lane = 0; lane < chosen->count; lane++)
            if (matrix_column(vectors, column) == chosen->states[lane])
                eigenpairs_put_column(vectors, column, self->panel + lane);
    TRY(comm_sum(&vectors->grid->comm, self->panel, self->rows * DOUBLE_LANES, error));
    double *next = self->columns;
    for (size_t j = 0; j < self->terms; j++) {
        self->of.trace->loops->step(&(SparseStep){.matrix = &self->of.block->matrices[1 + j],
                                                  .current = self->panel,
                                                  .next = self->passing,
                                                  .gain = 1});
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
    matrix_project(vectors, self->columns, self->terms * chosen->count, self->projected);
    grid_sum_to_row(vectors->grid, self->projected, self->terms * length, 0);
    if (vectors->grid->row != 0)
        return true;
    double *root = self->passing;
    for (size_t lane = 0; lane < chosen->count; lane++)
        for (size_t column = 0; column < vectors->columns; column++, root += vectors->parts) {
            const size_t a = chosen->states[lane], b = matrix_column(vectors, column);
            const double half = (self->of.levels[a] - self->of.levels[b]) / 2;
            vector_fill(
                root, a == b ? 0 : sqrt(chosen->weights[lane] * (fabs(half) < 1e-8 ? 1 : tanh(half) / half)),
                vectors->parts);
        }
    for (size_t j = 0; j < self->terms; j++)
        for (size_t i = 0; i < length; i++)
            self->projected[j * length + i] *= self->passing[i];
    small_add_gram(self->sums->hessian, 1, self->projected, self->terms, length);
    return true;
}

/* The heaviest states are taken whole. Of the rest, one stands for each equal part of their weight. */
static bool measure_transitions(const Measuring *self, double *remaining, Error *error)
{
    const size_t order = self->of.vectors->order;
    const double *weights = self->of.weights, size = (double)order, terms = (double)self->terms;
    double room = self->of.trace->request.wants & WANT_HESSIAN
                      ? size
                      : ceil(fmax((SAMPLED_CUBES * size * size + FREE_WORK / size) / (terms * (size + terms)),
                                  DOUBLE_LANES));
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

bool eigenvectors_measure(const Eigenvectors *eigenvectors, ThermalSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const Matrix *vectors = eigenvectors->vectors;
    const size_t terms = sums->hessian ? eigenvectors->trace->magnet->terms.count : 0,
                 rows = vectors->order * vectors->parts;
    const Measuring self = {*eigenvectors,
                            sums,
                            terms,
                            rows,
                            pool_take(&scratch, rows, ROW_BYTES),
                            pool_take(&scratch, rows, ROW_BYTES),
                            pool_take(&scratch, eigenvectors->trace->count, ROW_BYTES),
                            pool_take(&scratch, terms, ROW_BYTES),
                            pool_take(&scratch, terms * vectors->rows * vectors->parts, ROW_BYTES),
                            pool_take(&scratch, terms * vectors->columns * vectors->parts, ROW_BYTES)};
    double *remaining = TAKE(&scratch, double, vectors->order);
    TRY(comm_agree(&vectors->grid->comm, pool_check(&scratch, error), error));
    eigenpairs_visit_panels(vectors, self.panel, self.passing, measure_panel, &self);
    return !terms || measure_transitions(&self, remaining, error);
}
