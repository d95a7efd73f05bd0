#include "engine/algorithms/thermal/sampled_hessian.h"

#include "base/vector.h"
#include "linalg/small.h"

typedef struct {
    const Eigensystem *eigen;
    bool skips_diagonal;
    double *hessian;
    double *panel, *spare;
    double *images;   /* this rank's rows of F_j |a>, for each term j and each state a of the batch */
    double *elements; /* <b|F_j|a> likewise, for this rank's eigenvectors b */

    /* The batch of states a that fills one panel */
    size_t count, states[DOUBLE_LANES];
    double weights[DOUBLE_LANES];
} HessianSampler;

static bool apply_terms(const HessianSampler *self, Error *error)
{
    const Sector *sector = self->eigen->sector;
    const Matrix *vectors = &self->eigen->vectors;
    const size_t parts = vectors->parts;
    vector_fill(self->panel, 0, sector->rows * DOUBLE_LANES);
    for (size_t column = 0; column < vectors->columns; column++)
        for (size_t lane = 0; lane < self->count; lane++)
            if (matrix_column(vectors, column) == self->states[lane])
                matrix_put_column(vectors, column, self->panel + lane, DOUBLE_LANES);
    TRY(comm_sum(&vectors->grid->comm, self->panel, sector->rows * DOUBLE_LANES, error));
    double *next = self->images;
    for (size_t j = 0; j < sector->terms->count; j++) {
        sector->back_end->apply_term(sector, j, self->panel, self->spare);
        for (size_t lane = 0; lane < self->count; lane++)
            for (size_t row = 0; row < vectors->rows; row++)
                for (size_t part = 0; part < parts; part++)
                    *next++ = self->spare[(matrix_row(vectors, row) * parts + part) * DOUBLE_LANES + lane];
    }
    return true;
}

/* The batch's part is the Gram matrix of the <b|F_j|a>, each times the root of its factor in the formula. */
static bool add_batch(const HessianSampler *self, Error *error)
{
    const Matrix *vectors = &self->eigen->vectors;
    const size_t terms = self->eigen->sector->terms->count,
                 length = self->count * vectors->columns * vectors->parts;
    TRY(apply_terms(self, error));
    matrix_project(vectors, self->images, terms * self->count, self->elements);
    grid_sum_to_row(vectors->grid, self->elements, terms * length, 0);
    if (vectors->grid->row != 0)
        return true;
    double *root = self->spare;
    for (size_t lane = 0; lane < self->count; lane++)
        for (size_t column = 0; column < vectors->columns; column++, root += vectors->parts) {
            const size_t a = self->states[lane], b = matrix_column(vectors, column);
            const double half = (self->eigen->levels[a] - self->eigen->levels[b]) / 2,
                         factor = self->weights[lane] * (fabs(half) < 1e-8 ? 1 : tanh(half) / half);
            vector_fill(root, a == b && self->skips_diagonal ? 0 : sqrt(factor), vectors->parts);
        }
    for (size_t j = 0; j < terms; j++)
        for (size_t i = 0; i < length; i++)
            self->elements[j * length + i] *= self->spare[i];
    small_add_gram(self->hessian, 1, self->elements, terms, length);
    return true;
}

bool sampled_hessian_add(const Eigensystem *eigen, const double *weights, double most_states,
                         bool skips_diagonal, ThermalSums *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const Sector *sector = eigen->sector;
    const size_t order = sector->order, each = sector->terms->count * sector->parts;
    HessianSampler self = {.eigen = eigen,
                           .skips_diagonal = skips_diagonal,
                           .hessian = sums->hessian,
                           .panel = pool_alloc(&scratch, sector->rows, ROW_BYTES),
                           .spare = pool_alloc(&scratch, sector->rows, ROW_BYTES),
                           .images = pool_alloc(&scratch, each * eigen->vectors.rows, ROW_BYTES),
                           .elements = pool_alloc(&scratch, each * eigen->vectors.columns, ROW_BYTES)};
    double *cumulative = ALLOC(&scratch, double, order);
    TRY(comm_agree(&eigen->grid.comm, pool_check(&scratch, error), error));
    for (size_t a = 0; a < order; a++)
        cumulative[a] = weights[a] + (a ? cumulative[a - 1] : 0);
    double left = most_states, stratum = 0, gathered = 0;
    for (size_t a = order; a-- > 0 && weights[a] > NEGLIGIBLE_WEIGHT * weights[order - 1];) {
        if (stratum == 0 && left <= (double)a && (weights[a] * left < cumulative[a] || left == 1)) {
            gathered = (stratum = cumulative[a] / left) / 2;
            sums->is_hessian_sampled = true;
        }
        left--;
        if (stratum > 0 && (gathered += weights[a]) < stratum)
            continue;
        gathered -= stratum;
        self.states[self.count] = a;
        self.weights[self.count++] = stratum > 0 ? stratum : weights[a];
        TRY(self.count < DOUBLE_LANES || add_batch(&self, error));
        self.count %= DOUBLE_LANES;
    }
    return !self.count || add_batch(&self, error);
}
