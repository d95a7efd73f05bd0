/* The trace of each block by a Chebyshev series (engine/algorithms/thermal/series_trace.h). This file shares
 * blocks of unequal size among the ranks. It also measures the two matrices that approximate the Hessian: the
 * covariance G of the terms F_j, and their double commutator C with K = -beta H. A panel is several vectors
 * side by side, one in each lane. */
#include "base/vector.h"
#include "engine/algorithms/thermal/series_trace.h"
#include "engine/blocks/costs.h"
#include "engine/blocks/traces.h"
#include "linalg/small.h"

/* The work on all blocks, in their order, is divided into `units` parts of equal cost. A unit may cover part
 * of a block, or several blocks. */
typedef struct {
    SeriesTrace *series;
    double total_cost; /* the sum of relative_cost_of_sector over all blocks */
    size_t units;
} BlockSeries;

/* Scratch space for the matrices G and C in one block. */
typedef struct {
    double *panel;
    /* Each holds one vector for each term j, from index j * rows on. `images` has F_j v for a thermal vector
     * v, and `commutator_images` has [x, F_j] v, where x is K scaled to [-1, 1]. */
    double *images, *commutator_images;
} CurvatureScratch;

/* Applies the matrix `term` to two vectors a and b at once, and writes the results to `one` and `other`. The
 * vectors are interleaved: pairs[2 r] = a[r] and pairs[2 r + 1] = b[r]. */
static void apply_term_to_pair(const SparseMatrix *term, const double *pairs, double *one, double *other)
{
    vector_fill(one, 0, term->rows);
    vector_fill(other, 0, term->rows);
    for (const struct MatrixElement *element = term->upper; element < term->upper + term->upper_count;
         element++) {
        const size_t row = element->row, column = element->column;
        const double half = element->value / 2;
        one[row] += half * pairs[2 * column];
        other[row] += half * pairs[2 * column + 1];
        one[column] += half * pairs[2 * row];
        other[column] += half * pairs[2 * row + 1];
    }
}

/* With u_j = F_j v and y_j = [K, F_j] v, G_ij = <u_i|u_j> and C_ij = -<y_i|u_j> - <u_i|y_j>. This adds
 * <u_i|u_j> and -<y_i|u_j> to the sums, for the vector v in one lane of THERMAL_PANEL. SPARE_PANEL must hold
 * x v, where x is K scaled to [-1, 1]. To apply x to the u_j, they are put into the lanes of a panel. */
static void add_curvature_of_lane(SeriesTrace *series, const CurvatureScratch *work, size_t own_lane)
{
    Sector *sector = &series->sector;
    const StoredBlock *block = &((const BlockSystem *)series->trace->system)->store.blocks[sector->number];
    const size_t count = sector->terms->count, rows = sector->rows;
    const double *thermal = series->panels[THERMAL_PANEL], *scaled = series->panels[SPARE_PANEL];
    double *terms = series->panels[START_PANEL], *hessian = series->trace->sums->hessian;
    for (size_t row = 0; row < rows; row++) {
        work->panel[2 * row] = thermal[row * DOUBLE_LANES + own_lane];
        work->panel[2 * row + 1] = scaled[row * DOUBLE_LANES + own_lane];
    }
    for (size_t j = 0; j < count; j++)
        apply_term_to_pair(&block->matrices[1 + j], work->panel, work->images + j * rows,
                           work->commutator_images + j * rows);
    for (size_t first = 0; first < count; first += DOUBLE_LANES) {
        const size_t lanes = size_min(DOUBLE_LANES, count - first);
        for (size_t row = 0; row < rows; row++)
            for (size_t lane = 0; lane < lanes; lane++)
                terms[row * DOUBLE_LANES + lane] = work->images[(first + lane) * rows + row];
        sector_step(sector, &(RecurrenceStep){.current = terms, .next = work->panel, .gain = 0.5});
        for (size_t row = 0; row < rows; row++)
            for (size_t lane = 0; lane < lanes; lane++) {
                double *commutator_images = &work->commutator_images[(first + lane) * rows + row];
                *commutator_images = work->panel[row * DOUBLE_LANES + lane] - *commutator_images;
            }
    }
    const double factor =
        series->vector_factor * thermal_sums_raise_shift(series->trace->sums, sector->bounds.top);
    small_add_gram(hessian, factor, work->images, count, rows);
    small_add_table(hessian + count * count, -factor * bounds_half_width(sector->bounds),
                    work->commutator_images, count, work->images, count, rows);
}

/* Like series_trace_add, but also adds each vector's part of the matrices G and C to the sums. */
static bool add_with_curvature(SeriesTrace *series, Range vectors, Error *error)
{
    SCOPED_POOL(scratch);
    Sector *sector = &series->sector;
    const size_t length = sector->terms->count * sector->rows;
    const CurvatureScratch work = {pool_alloc(&scratch, sector->rows, ROW_BYTES),
                                   ALLOC(&scratch, double, length), ALLOC(&scratch, double, length)};
    TRY(pool_check(&scratch, error));
    for (size_t first = vectors.first; first < vectors.end; first += DOUBLE_LANES) {
        const size_t lanes = size_min(DOUBLE_LANES, vectors.end - first);
        TRY(series_trace_add(series, (Range){first, first + lanes}, error));
        sector_step(sector, &(RecurrenceStep){.current = series->panels[THERMAL_PANEL],
                                              .next = series->panels[SPARE_PANEL],
                                              .gain = 0.5});
        for (size_t lane = 0; lane < lanes && !series->trace->sums->escaped_bounds; lane++)
            add_curvature_of_lane(series, &work, lane);
    }
    return true;
}

/* Adds part of the trace of block `number`. `from` and `to` are fractions of the block's work: if its start
 * vectors fill n panels, this takes the panels from round(from * n) up to, but not including, round(to *
 * n). */
static bool trace_part_of_block(SeriesTrace *series, size_t number, double from, double to, Error *error)
{
    TRY(series_trace_select(series, number, error));
    const size_t samples = series->trace->plan->samples, order = series->sector.order,
                 count = samples && order ? samples : order;
    const double panels = ceil((double)count / DOUBLE_LANES);
    const Range vectors = {(size_t)round(from * panels) * DOUBLE_LANES,
                           size_min((size_t)round(to * panels) * DOUBLE_LANES, count)};
    return vectors.first >= vectors.end ||
           (series->trace->sums->hessian ? add_with_curvature : series_trace_add)(series, vectors, error);
}

/* Does one unit of work: adds the part of each block that falls into the unit's interval of the total
 * cost. */
static bool trace_unit(void *context, size_t unit, Error *error)
{
    BlockSeries *self = context;
    const Trace *trace = self->series->trace;
    const Magnet *magnet = &((const BlockSystem *)trace->system)->magnet;
    const double start = self->total_cost * (double)unit / (double)self->units,
                 end = unit + 1 < self->units ? self->total_cost * (double)(unit + 1) / (double)self->units
                                              : INFINITY;
    double before = 0;
    for (size_t number = 0; number < magnet->sector_count; number++) {
        const double cost = relative_cost_of_sector(&magnet->sectors[number], trace->plan->samples),
                     from = fmax((start - before) / cost, 0), to = fmin((end - before) / cost, 1);
        before += cost;
        TRY(from >= to || trace_part_of_block(self->series, number, from, to, error));
    }
    return true;
}

bool blocks_trace_by_series(const Trace *trace, Error *error)
{
    const Magnet *magnet = &((const BlockSystem *)trace->system)->magnet;
    const size_t rounds = (size_t)ceil(fmin(fmax(trace->plan->seconds, 1), 1e6));
    AT_SCOPE_END(series_trace_close) SeriesTrace series = {.trace = trace, .first_stream = 1};
    BlockSeries self = {.series = &series, .units = (size_t)trace->comm->size * rounds};
    for (size_t number = 0; number < magnet->sector_count; number++)
        self.total_cost += relative_cost_of_sector(&magnet->sectors[number], trace->plan->samples);
    const bool is_open = blocks_open_sector(trace, trace->measured_count, &series.sector, error);
    return comm_agree(trace->comm, is_open, error) &&
           trace_share_units(trace, self.units, trace_unit, &self, error);
}
