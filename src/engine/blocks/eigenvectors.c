/* The values, and with them the part of the Hessian that is diagonal in the states. */
#include "engine/blocks/eigenvectors.h"

#include "base/vector.h"
#include "engine/common/heavy_states.h"
#include "engine/sectors/eigenpairs.h"
#include "linalg/small.h"

/* The multiply-adds that a sampled Hessian may take: this many times the cube of the order, or that many. */
static const double SAMPLED_CUBES = 3, FREE_WORK = 3e6;

typedef struct {
    Eigenvectors of;
    ThermalSums *sums;
    size_t terms;
    double *panel, *passing, *values, *scaled;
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

static void apply_term(const void *context, size_t j, const double *panel, double *image)
{
    const Eigenvectors *of = context;
    of->trace->loops->step(
        &(SparseStep){.matrix = &of->block->matrices[1 + j], .current = panel, .next = image, .gain = 1});
}

static double room_for_states(const Eigenvectors *of, double terms)
{
    const double order = (double)of->vectors->order,
                 usual = ceil(
                     fmax((SAMPLED_CUBES * order * order + FREE_WORK / order) / (terms * (order + terms)),
                          DOUBLE_LANES));
    return of->trace->request.wants & WANT_HESSIAN ? order : usual;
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
                            pool_take(&scratch, rows, ROW_BYTES),
                            pool_take(&scratch, rows, ROW_BYTES),
                            pool_take(&scratch, eigenvectors->trace->count, ROW_BYTES),
                            pool_take(&scratch, terms, ROW_BYTES)};
    TRY(comm_agree(&vectors->grid->comm, pool_check(&scratch, error), error));
    eigenpairs_visit_panels(vectors, self.panel, self.passing, measure_panel, &self);
    const HeavyStates states = {vectors, rows,         eigenvectors->levels, eigenvectors->weights,
                                terms,   eigenvectors, apply_term,           true};
    return !terms || heavy_states_add(&states, room_for_states(eigenvectors, (double)terms), sums, error);
}
