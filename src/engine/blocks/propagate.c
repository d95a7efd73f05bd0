/* The trace as a sum of <v|F|v> with v = exp(K / 2) times each basis vector, or times random vectors of
 * signs. Those depend on the seed, the sample and the sector alone. */
#include <float.h>

#include "base/random.h"
#include "base/vector.h"
#include "engine/blocks/costs.h"
#include "engine/blocks/trace.h"
#include "engine/sparse/series.h"
#include "engine/sparse/spectrum.h"
#include "engine/spins/tracer.h"
#include "linalg/small.h"

typedef struct {
    Pool pool;
    const BlockTrace *trace;
    ThermalSums *sums;
    size_t sector; /* that has been entered, plus one */
    const Block *block;
    Sparse k;
    Spectrum spectrum;
    ChebyshevSeries series;
    double *start, *spare, *result, *other; /* panels */
    double *lanes, *words, *values;
    double *images, *commuted; /* a vector for each term */
} Propagation;

static void leave_sector(Propagation *self)
{
    if (self->sector)
        store_leave(self->trace->store, self->sector - 1);
    pool_free(&self->pool);
    *self = (Propagation){.trace = self->trace, .sums = self->sums};
}

static void apply(const void *matrix, const double *vector, double *image)
{
    sparse_apply(matrix, vector, image);
}

static double half_width(const Propagation *self)
{
    return spectrum_half_width(self->spectrum);
}

static bool enter_sector(Propagation *self, size_t sector, Error *error)
{
    const BlockTrace *trace = self->trace;
    Pool *pool = &self->pool;
    leave_sector(self);
    TRY(store_enter(trace->store, sector, trace->count, error));
    self->sector = sector + 1;
    self->block = &trace->store->blocks[sector];
    const size_t rows = self->block->basis.rows;
    if (!rows)
        return true;
    double **panels[] = {&self->start, &self->spare, &self->result, &self->other};
    for (size_t i = 0; i < COUNT_OF(panels) - !self->sums->hessian; i++)
        *panels[i] = pool_take(pool, rows, ROW_BYTES);
    const size_t curved = self->sums->hessian ? trace->magnet->terms.count * rows : 0;
    self->images = TAKE(pool, double, curved);
    self->commuted = TAKE(pool, double, curved);
    self->lanes = pool_take(pool, trace->count, ROW_BYTES);
    self->words = TAKE(pool, double, trace->count);
    self->values = TAKE(pool, double, trace->sampled ? trace->sampled->count + 1 : 0);
    TRY(sparse_combine(&self->k, self->block->matrices, trace->weights, trace->magnet->active, rows, pool,
                       error));
    self->spectrum = spectrum_from_sparse(&self->k);
    if (!(half_width(self) < LARGEST_SERIES_NORM))
        return FAIL(error, "the norm of beta H, %.3g, is too large for a Chebyshev series", half_width(self));
    TRY(trace->distrusts_lanczos || half_width(self) < 1e-3 ||
        spectrum_tighten(&self->spectrum, apply, &self->k, rows, self->spare, error));
    const double allowed = fmax(trace->request.accuracy, 1e-14) * sqrt(self->spectrum.mean_weight) / 4;
    return series_expand(&self->series, pool, half_width(self) / 2, fmax(allowed, 1e-17), error);
}

static void fill_start(const Propagation *self, size_t first, size_t lanes)
{
    const BlockTrace *trace = self->trace;
    vector_fill(self->start, 0, self->k.rows * DOUBLE_LANES);
    for (size_t lane = 0; lane < lanes; lane++) {
        Random random =
            random_stream(trace->seed, (first + lane) * trace->magnet->sector_count + self->sector);
        uint64_t signs = 0;
        if (!trace->samples)
            self->start[(first + lane) * self->block->basis.parts * DOUBLE_LANES + lane] = 1;
        for (size_t row = 0; trace->samples && row < self->k.rows; row++) {
            signs = row % 64 ? signs >> 1 : random_bits(&random);
            self->start[row * DOUBLE_LANES + lane] = 1 - 2 * (double)(signs & 1);
        }
    }
}

/* T_n = 2 x T_(n-1) - T_(n-2). It grows exponentially if a level lies outside the bounds, and then this is
 * false. */
static bool propagate(const Propagation *self, double square_norm)
{
    const size_t length = self->k.rows * DOUBLE_LANES;
    const double half = half_width(self), *coefficients = self->series.coefficients;
    double *current = self->start, *next = self->spare;
    for (size_t i = 0; i < length; i++)
        self->result[i] = coefficients[0] * current[i];
    for (size_t n = 1; n <= size_max(self->series.degree, 1); n++) {
        const SparseStep step = {
            &self->k, current,        next, self->result, (n == 1 ? 1 : 2) / half, self->spectrum.top - half,
            n > 1,    coefficients[n]};
        self->trace->loops->step(&step);
        next = current;
        current = step.next;
    }
    return vector_dot(current, current, length) <= 1.5 * square_norm;
}

/* Applies a term to two vectors that are held as pairs. */
static void apply_term(const Sparse *term, const double *pairs, double *one, double *other)
{
    vector_fill(one, 0, term->rows);
    vector_fill(other, 0, term->rows);
    for (const struct Element *element = term->upper; element < term->upper + term->upper_count; element++) {
        const size_t row = element->row, column = element->column;
        const double half = element->value / 2;
        one[row] += half * pairs[2 * column];
        other[row] += half * pairs[2 * column + 1];
        one[column] += half * pairs[2 * row];
        other[column] += half * pairs[2 * row + 1];
    }
}

/* With u = F v and y = [K, F] v, G = <ui|uj> and C = -<yi|uj> - <ui|yj>; this adds the first of those two.
 * `spare` holds (K - top) v. Where K is applied, the lanes are terms. */
static void add_curvature(const Propagation *self, size_t sample, double factor)
{
    const size_t count = self->trace->magnet->terms.count, rows = self->k.rows;
    for (size_t row = 0; row < rows; row++) {
        self->other[2 * row] = self->result[row * DOUBLE_LANES + sample];
        self->other[2 * row + 1] = self->spare[row * DOUBLE_LANES + sample];
    }
    for (size_t j = 0; j < count; j++)
        apply_term(&self->block->matrices[1 + j], self->other, self->images + j * rows,
                   self->commuted + j * rows);
    for (size_t first = 0; first < count; first += DOUBLE_LANES) {
        const size_t lanes = size_min(DOUBLE_LANES, count - first);
        for (size_t row = 0; row < rows; row++)
            for (size_t lane = 0; lane < lanes; lane++)
                self->start[row * DOUBLE_LANES + lane] = self->images[(first + lane) * rows + row];
        self->trace->loops->step(&(SparseStep){.matrix = &self->k,
                                               .current = self->start,
                                               .next = self->other,
                                               .gain = 1,
                                               .shift = self->spectrum.top});
        for (size_t row = 0; row < rows; row++)
            for (size_t lane = 0; lane < lanes; lane++) {
                double *commuted = &self->commuted[(first + lane) * rows + row];
                *commuted = self->other[row * DOUBLE_LANES + lane] - *commuted;
            }
    }
    small_add_gram(self->sums->hessian, factor, self->images, count, rows);
    small_add_products(self->sums->hessian + count * count, -factor, self->commuted, self->images, count,
                       rows);
}

static void add_lane(const Propagation *self, size_t lane, size_t sample, double factor)
{
    const BlockTrace *trace = self->trace;
    for (size_t o = 0; o < trace->count; o++)
        self->words[o] = self->lanes[o * DOUBLE_LANES + lane];
    vector_add(self->sums->words, factor, self->words, trace->count);
    if (!trace->sampled)
        return;
    self->values[0] = self->words[0];
    word_terms_values(trace->sampled, self->words, self->values + 1);
    vector_add(self->sums->samples + sample * (trace->sampled->count + 1), factor, self->values,
               trace->sampled->count + 1);
}

static void trace_panel(const Propagation *self, size_t first, size_t lanes)
{
    const BlockTrace *trace = self->trace;
    ThermalSums *sums = self->sums;
    const size_t length = self->k.rows * DOUBLE_LANES;
    const double top = self->spectrum.top,
                 square_norm = (double)lanes * (trace->samples ? (double)self->k.rows : 1),
                 share = trace->magnet->sectors[self->sector - 1].multiplicity /
                         (trace->samples ? (double)(trace->samples * self->block->basis.parts) : 1),
                 defect = self->series.tail + DBL_EPSILON / 2;
    fill_start(self, first, lanes);
    sums->escaped_bounds |= !propagate(self, square_norm);
    trace->loops->step(&(SparseStep){
        .matrix = &self->k, .current = self->result, .next = self->spare, .gain = 1, .shift = top});
    for (size_t o = 0; o < trace->count; o++)
        trace->loops->measure(&self->block->matrices[o], self->result, self->lanes + o * DOUBLE_LANES);
    sums_add_moments(sums, top, share * vector_absolute_sum(self->lanes, DOUBLE_LANES),
                     share * vector_dot(self->result, self->spare, length),
                     share * vector_dot(self->spare, self->spare, length));
    const double factor = share * sums_reach(sums, top);
    for (size_t lane = 0; lane < lanes; lane++)
        add_lane(self, lane, first + lane, factor);
    for (size_t lane = 0; sums->hessian && lane < lanes; lane++)
        add_curvature(self, lane, factor);
    sums->moments[SQUARED_DEFECT] += factor * square_norm * defect * defect;
    sums->rounding_error =
        fmax(sums->rounding_error, DBL_EPSILON / 2 * fmax(fabs(top), fabs(self->spectrum.bottom)));
}

/* The sectors' costs are laid end to end, and cut into equal units. */
typedef struct {
    Propagation propagation;
    double cost;
    size_t units;
} Cutting;

static bool trace_unit(void *context, size_t unit, Error *error)
{
    Cutting *cutting = context;
    Propagation *self = &cutting->propagation;
    const Magnet *magnet = self->trace->magnet;
    const double ends[] = {
        cutting->cost * (double)unit / (double)cutting->units,
        unit + 1 < cutting->units ? cutting->cost * (double)(unit + 1) / (double)cutting->units : INFINITY};
    double before = 0;
    for (size_t sector = 0; sector < magnet->sector_count; sector++) {
        const double cost = costs_of_sector(&magnet->sectors[sector], self->trace->samples),
                     from = fmax((ends[0] - before) / cost, 0), to = fmin((ends[1] - before) / cost, 1);
        before += cost;
        if (from >= to)
            continue;
        TRY(self->sector == sector + 1 || enter_sector(self, sector, error));
        const size_t order = self->block->basis.rows / self->block->basis.parts,
                     vectors = self->trace->samples ? self->trace->samples : order;
        if (!self->start || !self->series.coefficients)
            continue; /* the sector is empty */
        const double panels = ceil((double)vectors / DOUBLE_LANES);
        for (size_t panel = (size_t)round(from * panels);
             panel < (size_t)round(to * panels) && !self->sums->escaped_bounds; panel++)
            trace_panel(self, panel * DOUBLE_LANES, size_min(DOUBLE_LANES, vectors - panel * DOUBLE_LANES));
    }
    return true;
}

bool blocks_propagate(const BlockTrace *trace, ThermalSums *sums, Error *error)
{
    Cutting cutting = {{.trace = trace, .sums = sums},
                       0,
                       (size_t)trace->comm->size * (size_t)ceil(fmin(fmax(trace->plan->seconds, 1), 1e6))};
    for (size_t sector = 0; sector < trace->magnet->sector_count; sector++)
        cutting.cost += costs_of_sector(&trace->magnet->sectors[sector], trace->samples);
    const bool success =
        trace_units(&(Trace){.comm = trace->comm, .plan = trace->plan, .monitor = trace->monitor},
                    cutting.units, trace_unit, &cutting, error);
    leave_sector(&cutting.propagation);
    return success;
}
