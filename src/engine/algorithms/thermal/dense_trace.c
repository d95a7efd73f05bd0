#include "engine/algorithms/thermal/dense_trace.h"

#include "base/vector.h"
#include "engine/algorithms/thermal/sampled_hessian.h"
#include "engine/common/hessian.h"
#include "linalg/small.h"

/* The state of dense_trace_add while it measures the eigenvectors of one sector. */
typedef struct {
    Eigensystem eigen;
    ThermalSums *sums;
    /* the Boltzmann weights exp(eigenvalue - sums->shift), times the sector's multiplicity */
    double *weights;
    /* values[o * DOUBLE_LANES + i] = <a|O_o|a>, where O_o is a basic operator (engine/sector/sector.h) and a
     * is the i-th of the eigenvectors that are being measured together. NULL unless the Hessian is wanted
     * with HessianSampling.has_exact_diagonal. */
    double *values;
} DenseTrace;

static void dense_trace_free(DenseTrace *self)
{
    pool_free(&self->eigen.pool);
}

/* For each eigenvector a of the panel, with the Boltzmann weight p_a = root_weights[lane]^2, adds
 * p_a <a|O_o|a> to the sum of each operator o, and p_a <a|F_i|a><a|F_j|a> to the Hessian. */
static void measure_each_state(const DenseTrace *self, const double *panel, const double *root_weights)
{
    Sector *sector = self->eigen.sector;
    sector->back_end->measure_lanes(sector, panel, self->values);
    for (size_t o = 0; o < sector->measured_count; o++) {
        double *values = self->values + o * DOUBLE_LANES;
        for (size_t lane = 0; lane < DOUBLE_LANES; lane++)
            values[lane] *= root_weights[lane];
        self->sums->operators[o] += vector_dot(values, root_weights, DOUBLE_LANES);
    }
    small_add_gram(self->sums->hessian, 1, self->values + DOUBLE_LANES, sector->terms->count, DOUBLE_LANES);
}

/* Adds a panel of eigenvectors to the thermal sums, unless all their Boltzmann weights are negligible. */
static void measure_panel(void *context, double *panel, const size_t *states, size_t count)
{
    const DenseTrace *self = context;
    Sector *sector = self->eigen.sector;
    if (self->weights[states[count - 1]] <= NEGLIGIBLE_WEIGHT * self->weights[sector->order - 1])
        return;
    double root_weights[DOUBLE_LANES] = {0};
    for (size_t lane = 0; lane < count; lane++)
        root_weights[lane] = sqrt(self->weights[states[lane]]);
    if (self->values) {
        measure_each_state(self, panel, root_weights);
        return;
    }
    for (size_t row = 0; row < sector->rows; row++)
        for (size_t lane = 0; lane < DOUBLE_LANES; lane++)
            panel[row * DOUBLE_LANES + lane] *= root_weights[lane];
    sector->back_end->measure_totals(sector, panel, self->sums->operators);
}

/* matrix += weight * F_j in the sector `context`. This supplies the terms to hessian_add. */
static void add_term_to_matrix(const void *context, size_t j, double weight, Matrix *matrix)
{
    const Sector *sector = context;
    const TermExpansion term = sector_term(sector, j);
    for (size_t p = 0; p < term.count; p++)
        sector->back_end->add_to_matrix(sector, term.operators[p], weight * term.weights[p], matrix);
}

/* Adds the sector's Hessian from all eigenvectors. The eigenvalues are first shifted in place, so that their
 * exponentials are the Boltzmann weights times the sector's multiplicity. */
static bool add_exact_hessian(const DenseTrace *self, Error *error)
{
    const Sector *sector = self->eigen.sector;
    const double offset = log(sector->multiplicity) - self->sums->shift;
    for (size_t a = 0; a < sector->order; a++)
        self->eigen.levels[a] += offset;
    const OperatorSource terms = {sector->terms->count, add_term_to_matrix, sector};
    return hessian_add(self->sums->hessian, &terms, &self->eigen.vectors, self->eigen.levels, &divergence_kl,
                       error);
}

bool dense_trace_add(Sector *sector, Grid grid, const Eigensolver *solver, HessianSampling sampling,
                     ThermalSums *sums, Error *error)
{
    if (!grid_has_me(&grid))
        return true;
    AT_SCOPE_END(dense_trace_free)
    DenseTrace self = {.eigen = {.sector = sector, .grid = grid, .solver = solver}, .sums = sums};
    const LinearCombination exponent = {1, sector->active_count - 1, sector->weights + 1};
    self.weights = ALLOC(&self.eigen.pool, double, sector->order);
    if (sums->hessian && sampling.has_exact_diagonal)
        self.values = pool_alloc(&self.eigen.pool, sector->measured_count, ROW_BYTES);
    TRY(eigensystem_solve(&self.eigen, exponent, true, error)); /* also checks the allocations above */

    vector_copy(self.weights, self.eigen.levels, sector->order);
    thermal_sums_note_rounding(sums, 2e-16 * vector_largest(self.weights, sector->order));
    thermal_sums_weigh(sums, self.weights, sector->order, sector->multiplicity / grid.comm.size, NULL);
    vector_scale(self.weights, sector->multiplicity, sector->order);
    /* Each rank has just added the fraction 1 / ranks of the sector's moments, which are relative to its own
     * sums->shift. A later change of that shift corrects the moments with the rank's partition function. So
     * each rank must add the same fraction of the partition function, whichever eigenvectors it measures. */
    const double partition_function =
        sums->operators[0] + vector_absolute_sum(self.weights, sector->order) / grid.comm.size;
    TRY(eigensystem_visit(&self.eigen, measure_panel, &self, error));
    if (!self.values)
        sector_flush_totals(sector, sums->operators);
    sums->operators[0] = partition_function;
    if (!sums->hessian)
        return true;
    return sampling.states > 0 ? sampled_hessian_add(&self.eigen, self.weights, sampling.states,
                                                     sampling.has_exact_diagonal, sums, error)
                               : add_exact_hessian(&self, error);
}
