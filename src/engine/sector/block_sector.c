#include "engine/sector/block_sector.h"

#include "base/vector.h"

/* This back end's own data, which Sector.state points to. The static functions below implement SectorBackEnd,
 * and are documented in sector.h. */
typedef struct {
    BlockStore *store;            /* the cache of each block's basis and sparse matrices */
    const SparseLoops *loops;     /* the SIMD loops that apply and measure a sparse matrix */
    size_t held_sector;           /* the sector acquired from the store and not yet released, or NO_SECTOR */
    const SparseMatrix *matrices; /* matrices[o] is basic operator o in the selected sector */
    Pool pool; /* holds `exponent` and `pivot`, which last until another sector is selected */
    SparseMatrix exponent, pivot; /* the matrices of K = -beta H, and of the pivot (see block_sector.h) */
} BlockSector;

/* Hands the selected sector's matrices back to the store, and frees those of K and the pivot. */
static void release_matrices(Sector *sector)
{
    BlockSector *self = sector->state;
    if (self->held_sector != NO_SECTOR)
        block_store_release(self->store, self->held_sector);
    self->held_sector = NO_SECTOR;
    pool_free(&self->pool);
}

static bool select_sector(Sector *sector, Error *error)
{
    BlockSector *self = sector->state;
    const StoredBlock *block = &self->store->blocks[sector->number];
    release_matrices(sector);
    TRY(block_store_acquire(self->store, sector->number, sector->measured_count, error));
    self->held_sector = sector->number;
    self->matrices = block->matrices;
    sector->rows = block->basis.rows;
    sector->parts = block->basis.parts;
    sector->order = sector->rows / sector->parts;
    sector->multiplicity = self->store->magnet->sectors[sector->number].multiplicity;
    return true;
}

/* The sparse matrix of basic operator o in the selected sector. */
static const SparseMatrix *matrix_of(const Sector *sector, size_t o)
{
    return &((const BlockSector *)sector->state)->matrices[o];
}

static const SparseLoops *loops_of(const Sector *sector)
{
    return ((const BlockSector *)sector->state)->loops;
}

/* matrix += weight times basic operator o. In a complex sector, row 2 j of the real sparse matrix holds the
 * conjugate of the complex row j, as pairs of real and imaginary parts. For a Hermitian operator that is the
 * complex column j. */
static void add_to_matrix(const Sector *sector, size_t o, double weight, Matrix *matrix)
{
    const SparseMatrix *sparse = matrix_of(sector, o);
    const size_t parts = matrix->parts;
    for (size_t column = 0, row; weight != 0 && column < matrix->columns; column++) {
        const size_t *start = sparse->start + matrix_column(matrix, column) * parts;
        double *whole_column = matrix->rows == matrix->order ? matrix_at(matrix, 0, column) : NULL;
        for (size_t i = start[0]; i < start[1]; i++)
            if (whole_column)
                whole_column[sparse->column[i]] += weight * sparse->value[i];
            else if (matrix_holds_row(matrix, sparse->column[i] / parts, &row))
                matrix_at(matrix, row, column)[sparse->column[i] % parts] += weight * sparse->value[i];
    }
}

/* Rigorous bounds on the eigenvalues of a symmetric matrix, by Gershgorin's circle theorem. */
static SpectralBounds gershgorin_bounds(const SparseMatrix *matrix)
{
    SpectralBounds bounds = {INFINITY, -INFINITY, 0};
    for (size_t row = 0; row < matrix->rows; row++) {
        double centre = 0, radius = 0;
        for (size_t i = matrix->start[row]; i < matrix->start[row + 1]; i++)
            if (matrix->column[i] == row)
                centre += matrix->value[i];
            else
                radius += fabs(matrix->value[i]);
        bounds.bottom = fmin(bounds.bottom, centre - radius);
        bounds.top = fmax(bounds.top, centre + radius);
    }
    bounds.mean_weight = exp(bounds.bottom - bounds.top);
    return bounds;
}

/* Adds up the sparse matrix of K = -beta H, and bounds its spectrum. */
static bool build_exponent(Sector *sector, Error *error)
{
    BlockSector *self = sector->state;
    TRY(sparse_combine(&self->exponent, self->matrices, sector->weights, sector->active_count, sector->rows,
                       &self->pool, error));
    sector->bounds = gershgorin_bounds(&self->exponent);
    return true;
}

/* image = K vector. */
static void apply_exponent(Sector *sector, const double *vector, double *image)
{
    sparse_apply(&((const BlockSector *)sector->state)->exponent, vector, image);
}

/* Does one step of the Chebyshev recurrence on panels (several vectors side by side). */
static void take_step(Sector *sector, const RecurrenceStep *step)
{
    const BlockSector *self = sector->state;
    const double half = bounds_half_width(sector->bounds);
    if (step->sum && step->current_weight != 0)
        vector_add(step->sum, step->current_weight, step->current, sector->rows * DOUBLE_LANES);
    self->loops->step(&(SparseStep){.matrix = &self->exponent,
                                    .current = step->current,
                                    .next = step->next,
                                    .sum = step->sum,
                                    .gain = 2 * step->gain / half,
                                    .shift = sector->bounds.top - half,
                                    .previous_weight = step->previous_weight,
                                    .weight = step->next_weight});
}

static double square_norm(const Sector *sector, const void *panel)
{
    return vector_dot(panel, panel, sector->rows * DOUBLE_LANES);
}

/* values[o * DOUBLE_LANES + lane] = <v|operator o|v>, for the vector v in each lane (column) of the panel. */
static void measure_lanes(Sector *sector, const void *panel, double *values)
{
    for (size_t o = 0; o < sector->measured_count; o++)
        loops_of(sector)->measure(matrix_of(sector, o), panel, values + o * DOUBLE_LANES);
}

/* Adds <v|operator o|v>, summed over the panel's vectors v, to totals[o]. */
static void measure_totals(Sector *sector, const void *panel, double *totals)
{
    _Alignas(ROW_BYTES) double values[DOUBLE_LANES];
    for (size_t o = 0; o < sector->measured_count; o++) {
        loops_of(sector)->measure(matrix_of(sector, o), panel, values);
        for (size_t lane = 0; lane < DOUBLE_LANES; lane++)
            totals[o] += values[lane];
    }
}

/* image = F_j panel, where the term F_j is taken without its multiple of the identity. A Magnet writes each
 * term as a constant plus one basic operator, so operators[0] of its expansion is the identity, and
 * operators[1] is the operator to apply. */
static void apply_term(const Sector *sector, size_t j, const double *panel, double *image)
{
    loops_of(sector)->step(&(SparseStep){.matrix = matrix_of(sector, sector_term(sector, j).operators[1]),
                                         .current = panel,
                                         .next = image,
                                         .gain = 1});
}

/* Adds factors[j] F_j vector to lane j - terms.first of the panel, for each term j in the range.
 * SparseMatrix.upper has its off-diagonal elements doubled, so half of each element goes to either
 * triangle. */
static void apply_terms_to_lanes(const Sector *sector, Range terms, const double *factors,
                                 const float *vector, void *panel)
{
    for (size_t j = terms.first; j < terms.end; j++) {
        const SparseMatrix *matrix = matrix_of(sector, sector_term(sector, j).operators[1]);
        const double half_factor = factors[j] / 2;
        double *lane = (double *)panel + (j - terms.first);
        for (const struct MatrixElement *one = matrix->upper; one < matrix->upper + matrix->upper_count;
             one++) {
            const double half = half_factor * one->value;
            lane[(size_t)one->row * DOUBLE_LANES] += half * vector[one->column];
            lane[(size_t)one->column * DOUBLE_LANES] += half * vector[one->row];
        }
    }
}

static const SectorBackEnd block_back_end = {.lowest_precision = DOUBLE,
                                             .narrowest_for_lanczos = NARROW_SPECTRUM,
                                             .select = select_sector,
                                             .close = release_matrices,
                                             .add_to_matrix = add_to_matrix,
                                             .build_exponent = build_exponent,
                                             .apply_exponent = apply_exponent,
                                             .step = take_step,
                                             .square_norm = square_norm,
                                             .measure_lanes = measure_lanes,
                                             .measure_totals = measure_totals,
                                             .apply_term = apply_term,
                                             .apply_terms_to_lanes = apply_terms_to_lanes};

bool block_sector_open(Sector *sector, BlockStore *store, const SparseLoops *loops, const double *weights,
                       size_t measured_count, Error *error)
{
    const Magnet *magnet = store->magnet;
    *sector = (Sector){.back_end = &block_back_end,
                       .comm = COMM_ALONE,
                       .sector_count = magnet->sector_count,
                       .active_count = magnet->active,
                       .measured_count = measured_count,
                       .weights = weights,
                       .terms = &magnet->terms,
                       .observed = &magnet->observed,
                       .number = NO_SECTOR};
    const BlockSector state = {.store = store, .loops = loops, .held_sector = NO_SECTOR};
    sector->state = pool_copy(&sector->pool, &state, 1, sizeof state);
    return pool_check(&sector->pool, error);
}

bool block_sector_use_pivot(Sector *sector, Error *error)
{
    BlockSector *self = sector->state;
    self->matrices = &self->pivot;
    return sparse_build(&self->pivot, &self->store->magnet->pivot, &self->store->blocks[sector->number].basis,
                        &self->pool, error);
}
