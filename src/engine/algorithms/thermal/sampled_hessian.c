#include "engine/algorithms/thermal/sampled_hessian.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The sampled eigenvectors a are processed in batches of up to DOUBLE_LANES. F_j is a term of the problem,
 * and b runs over all eigenvectors. */
typedef struct {
    const Eigensystem *eigen;
    bool skips_diagonal;   /* whether the part with b = a is left out; see sampled_hessian.h */
    double *hessian;       /* ThermalSums.hessian, to which each batch is added */
    double *panel, *spare; /* the batch's eigenvectors side by side, and scratch space of the same size */
    double *images;        /* [term j][state a of the batch][row]: this rank's rows of F_j |a> */
    double *elements;      /* [term j][state a of the batch][b]: <b|F_j|a> for this rank's eigenvectors b */

    /* The batch has the eigenvectors states[i] for i < state_count. weights[i] is the Boltzmann weight that
     * states[i] stands for: its own, or the total of its stratum. */
    size_t state_count, states[DOUBLE_LANES];
    double weights[DOUBLE_LANES];
} HessianSampler;

/* Gathers the batch's eigenvectors a into `panel` on every rank, and stores F_j |a> in `images` for each
 * term. */
static bool apply_terms(const HessianSampler *self, Error *error)
{
    const Sector *sector = self->eigen->sector;
    const Matrix *vectors = &self->eigen->vectors;
    const size_t parts = vectors->parts;
    vector_fill(self->panel, 0, sector->rows * DOUBLE_LANES);
    for (size_t column = 0; column < vectors->columns; column++)
        for (size_t lane = 0; lane < self->state_count; lane++)
            if (matrix_column(vectors, column) == self->states[lane])
                matrix_put_column(vectors, column, self->panel + lane, DOUBLE_LANES);
    TRY(comm_sum(&vectors->grid->comm, self->panel, sector->rows * DOUBLE_LANES, error));
    double *next = self->images;
    for (size_t j = 0; j < sector->terms->count; j++) {
        sector->back_end->apply_term(sector, j, self->panel, self->spare);
        for (size_t lane = 0; lane < self->state_count; lane++)
            for (size_t row = 0; row < vectors->rows; row++)
                for (size_t part = 0; part < parts; part++)
                    *next++ = self->spare[(matrix_row(vectors, row) * parts + part) * DOUBLE_LANES + lane];
    }
    return true;
}

/* Adds the batch's part of the Hessian, which is the Gram matrix of the vectors with the components
 * <b|F_j|a> sqrt(weight_a tanh(y) / y), where y is half the gap between the eigenvalues of a and b. */
static bool add_batch(const HessianSampler *self, Error *error)
{
    const Matrix *vectors = &self->eigen->vectors;
    const size_t terms = self->eigen->sector->terms->count,
                 length = self->state_count * vectors->columns * vectors->parts;
    TRY(apply_terms(self, error));
    matrix_project(vectors, self->images, terms * self->state_count, self->elements);
    grid_sum_to_row(vectors->grid, self->elements, terms * length, 0);
    if (vectors->grid->row != 0)
        return true;
    double *root = self->spare;
    for (size_t lane = 0; lane < self->state_count; lane++)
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
    const size_t order = sector->order, numbers_per_row = sector->terms->count * sector->parts;
    HessianSampler self = {.eigen = eigen,
                           .skips_diagonal = skips_diagonal,
                           .hessian = sums->hessian,
                           .panel = pool_alloc(&scratch, sector->rows, ROW_BYTES),
                           .spare = pool_alloc(&scratch, sector->rows, ROW_BYTES),
                           .images = pool_alloc(&scratch, numbers_per_row * eigen->vectors.rows, ROW_BYTES),
                           .elements =
                               pool_alloc(&scratch, numbers_per_row * eigen->vectors.columns, ROW_BYTES)};
    double *cumulative = ALLOC(&scratch, double, order);
    TRY(comm_agree(&eigen->grid.comm, pool_check(&scratch, error), error));
    for (size_t a = 0; a < order; a++)
        cumulative[a] = weights[a] + (a ? cumulative[a - 1] : 0);
    /* Going down from the largest Boltzmann weight, every eigenvector is taken at first. This ends when one
     * weighs less than (remaining weight) / states_left, or when only one more may be taken. The remaining
     * eigenvectors are then divided into strata of that weight, `stratum`, and the one in the middle of each
     * stratum is taken. */
    double states_left = most_states, stratum = 0, gathered_weight = 0;
    for (size_t a = order; a-- > 0 && weights[a] > NEGLIGIBLE_WEIGHT * weights[order - 1];) {
        if (stratum == 0 && states_left <= (double)a &&
            (weights[a] * states_left < cumulative[a] || states_left == 1)) {
            gathered_weight = (stratum = cumulative[a] / states_left) / 2;
            sums->is_hessian_sampled = true;
        }
        states_left--;
        if (stratum > 0 && (gathered_weight += weights[a]) < stratum)
            continue;
        gathered_weight -= stratum;
        self.states[self.state_count] = a;
        self.weights[self.state_count++] = stratum > 0 ? stratum : weights[a];
        TRY(self.state_count < DOUBLE_LANES || add_batch(&self, error));
        self.state_count %= DOUBLE_LANES;
    }
    return !self.state_count || add_batch(&self, error);
}
