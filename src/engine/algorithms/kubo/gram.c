#include "engine/algorithms/kubo/gram.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/algorithms/kubo/filter.h"
#include "linalg/small.h"

/* A long vector w_j (see gram.h) is compressed to a count sketch: each of its rows is added, with a random
 * sign, to one entry of a shorter vector. Inner products stay unbiased. If that vector has
 * SKETCH_ROWS_PER_OPERATOR times as many entries as there are operators, the relative bias of the inverse
 * Hessian is at most 1 / SKETCH_ROWS_PER_OPERATOR. */
enum { SKETCH_ROWS_PER_OPERATOR = 200 };

/* The length of a sketch is chosen as if there were at least LEAST_OPERATORS operators. */
enum { LEAST_OPERATORS = 300 };

/* Limits on the memory: for all sketches together, and for the orthonormal vectors over which part of the
 * trace is taken exactly (trace_vectors.h). */
static const double MOST_SKETCH_BYTES = 250e6, MOST_BASIS_BYTES = 200e6;

/* The number of rows that are converted from floats to doubles at a time. */
enum { CHUNK_ROWS = 512 };

/* The number of unused floats between two sketches. They keep equal rows of different sketches from competing
 * for the same set of the CPU cache. */
enum { SKETCH_GAP = 16 };

/* The jackknife has at most MOST_GROUPS groups, or half as many with more than MANY_OPERATORS operators,
 * since each group needs a Gram matrix of its own. */
enum { MOST_GROUPS = 8, MANY_OPERATORS = 1000 };

size_t gram_group_count(const KuboJob *job)
{
    return size_min(job->operator_count > MANY_OPERATORS ? MOST_GROUPS / 2 : MOST_GROUPS, job->sample_count);
}

double gram_sketch_length(const KuboJob *job, double rows)
{
    const double order = (double)job->operator_count + 1;
    return fmin(rows, fmin(fmax(order, LEAST_OPERATORS) * SKETCH_ROWS_PER_OPERATOR,
                           floor(MOST_SKETCH_BYTES / sizeof(float) / order)));
}

double gram_most_exact_vectors(const KuboJob *job, double rows)
{
    return fmin((double)(job->sample_count - gram_group_count(job)),
                floor(MOST_BASIS_BYTES / sizeof(double) / rows));
}

bool gram_open(Gram *self, const KuboJob *job, Sector *sector, Pool *pool, Error *error)
{
    const double half = bounds_half_width(sector->bounds);
    const size_t rows = sector->rows, degree = filter_degree(half), order = job->operator_count + 1,
                 length = (size_t)gram_sketch_length(job, (double)rows);
    *self = (Gram){.job = job,
                   .sector = sector,
                   .degree = degree,
                   .sketch_length = length,
                   .filter = ALLOC(pool, double, (degree + 1) * (degree + 1)),
                   .thermal = ALLOC(pool, double, rows),
                   .chunk = ALLOC(pool, double, CHUNK_ROWS *size_max(order, 2 * (degree + 1))),
                   .sources = ALLOC(pool, float, (degree + 1) * rows),
                   .sketches = ALLOC(pool, float, order *(length + SKETCH_GAP))};
    sector_alloc_panels(sector, self->panels, 2, pool);
    return pool_check(pool, error) && filter_expand(self->filter, degree, half, error) &&
           trace_vectors_open(&self->vectors, sector, job->sample_count,
                              (size_t)gram_most_exact_vectors(job, (double)rows), job->seed, pool, error);
}

/* Is called by the Chebyshev recurrence with `polynomial` = T_n(x) v, where v is the thermal vector and x is
 * K scaled to [-1, 1]. Stores it as vector n of self->sources, in single precision. */
static void store_source(void *context, size_t n, const void *polynomial)
{
    const Gram *self = context;
    const double *image = polynomial;
    const size_t rows = self->sector->rows;
    for (size_t r = 0; r < rows; r++)
        self->sources[n * rows + r] = (float)image[r];
}

/* Copies `count` runs of `length` floats, which begin `stride` apart, into consecutive doubles. */
static void copy_to_doubles(double *target, const float *source, size_t stride, size_t count, size_t length)
{
    for (size_t i = 0; i < count; i++)
        for (size_t r = 0; r < length; r++)
            target[i * length + r] = source[i * stride + r];
}

/* Replaces vector n of self->sources, which holds T_n(x) v, with the sum over m of filter[n][m] T_m(x) v. */
static void multiply_sources_by_filter(const Gram *self)
{
    const size_t rows = self->sector->rows, count = self->degree + 1;
    for (size_t first = 0; first < rows; first += CHUNK_ROWS) {
        const size_t length = size_min(CHUNK_ROWS, rows - first);
        double *mixed = self->chunk + count * length;
        copy_to_doubles(self->chunk, self->sources + first, rows, count, length);
        small_product(mixed, self->filter, self->chunk, count, count, length);
        for (size_t n = 0; n < count; n++)
            for (size_t r = 0; r < length; r++)
                self->sources[n * rows + first + r] = (float)mixed[n * length + r];
    }
}

/* Adds factors[j] F_j source to lane j - first of the panel (vectors side by side, one in each lane), for
 * first <= j < first + lanes. The operator j = operator_count is the identity. */
static void add_operators_to_lanes(const Gram *self, size_t first, size_t lanes, const float *source,
                                   void *panel)
{
    Sector *sector = self->sector;
    const size_t own = size_min(lanes, self->job->operator_count - first);
    sector->back_end->apply_terms_to_lanes(sector, (Range){first, first + own}, self->job->factors, source,
                                           panel);
    for (size_t r = 0; own < lanes && r < sector->rows; r++)
        panel_add(sector, panel, r, own, source[r]);
}

/* Computes the filtered vectors w_j = sum over n of T_n(x) F_j s_n for `lanes` operators from j = first on,
 * where s_n is vector n of self->sources. Returns the panel that has w_j in lane j - first. The sum is taken
 * by Clenshaw's recurrence. */
static const void *apply_filter(const Gram *self, size_t first, size_t lanes)
{
    Sector *sector = self->sector;
    memset(self->panels[0], 0, sector->rows * ROW_BYTES);
    memset(self->panels[1], 0, sector->rows * ROW_BYTES);
    for (size_t n = self->degree + 1; n-- > 0;) {
        if (n < self->degree)
            sector_step(sector, &(RecurrenceStep){.current = self->panels[(n + 1) % 2],
                                                  .next = self->panels[n % 2],
                                                  .gain = n ? 1 : 0.5,
                                                  .previous_weight = 1});
        add_operators_to_lanes(self, first, lanes, self->sources + n * sector->rows, self->panels[n % 2]);
    }
    return self->panels[0];
}

/* Compresses the vector w_j in each lane of the panel into its sketch. The rows are taken in runs of
 * sketch_length. Each run after the first starts at a random entry of the sketch and wraps around, so that
 * any two rows of different runs are equally likely to share an entry. */
static void sketch_panel(const Gram *self, const void *panel, size_t first, size_t lanes, size_t sample)
{
    const size_t stride = self->sketch_length + SKETCH_GAP, rows = self->sector->rows;
    const bool is_single = self->sector->precision == SINGLE;
    float *sketches = self->sketches + first * stride;
    Random random = random_stream(scramble(self->job->seed + 2) + self->sector->number, sample);
    uint64_t signs = 0;
    memset(sketches, 0, lanes * stride * sizeof *sketches);
    for (size_t r = 0, place = 0, left = self->sketch_length; r < rows; r++, left--) {
        if (left == 0) {
            left = self->sketch_length;
            place = (size_t)(random_uniform(&random) * (double)left);
        }
        signs = r % 64 ? signs >> 1 : random_bits(&random);
        const float sign = 1 - 2 * (float)(signs & 1);
        for (size_t lane = 0; lane < lanes; lane++)
            sketches[lane * stride + place] +=
                sign * (is_single ? ((const float *)panel)[r * SINGLE_LANES + lane]
                                  : (float)((const double *)panel)[r * DOUBLE_LANES + lane]);
        place = place + 1 < self->sketch_length ? place + 1 : 0;
    }
}

/* Returns the Gram matrix to which a trace vector is added, and sets `share` to the vector's weight in
 * that matrix. The weight is 1 for a vector of the exact basis. For a random vector it is 1 / (groups *
 * members of its group), so that each jackknife group estimates 1 / groups of the random part of the trace.
 */
static double *gram_matrix_of_sample(const Gram *self, size_t sample, const ThermalSums *sums, double *share)
{
    const size_t groups = gram_group_count(self->job), order = self->job->operator_count + 1,
                 exact = self->vectors.exact_count, random = self->vectors.random_count;
    *share = sample < exact ? 1 : 1 / (double)random;
    if (sample < exact)
        return sums->hessian;
    const size_t group = (sample - exact) % groups, members = (random + groups - 1 - group) / groups;
    *share = 1 / (double)(groups * members);
    return sums->hessian + (1 + group) * order * order;
}

void gram_add(Gram *self, size_t sample, ThermalSums *sums)
{
    Sector *sector = self->sector;
    const size_t order = self->job->operator_count + 1, lanes = sector_lanes(sector);
    if (sample >= self->vectors.exact_count + self->vectors.random_count || sums->escaped_bounds)
        return;
    sums->escaped_bounds = !trace_vectors_make_thermal(&self->vectors, sample, self->thermal);
    const double weight = vector_dot(self->thermal, self->thermal, sector->rows);
    if (sums->escaped_bounds || weight == 0)
        return;
    vector_scale(self->thermal, 1 / sqrt(weight), sector->rows);
    ChebyshevRecurrence recurrence = trace_vectors_recurrence(&self->vectors, self->thermal, self->degree);
    recurrence.visit = store_source;
    recurrence.context = self;
    sums->escaped_bounds = !chebyshev_recur(sector, &recurrence);
    multiply_sources_by_filter(self);
    for (size_t first = 0; first < order; first += lanes) {
        const size_t used = size_min(lanes, order - first);
        sketch_panel(self, apply_filter(self, first, used), first, used, sample);
    }
    double share, *gram = gram_matrix_of_sample(self, sample, sums, &share);
    const double factor =
        weight * share * sector->multiplicity * thermal_sums_raise_shift(sums, sector->bounds.top);
    for (size_t first = 0; first < self->sketch_length; first += CHUNK_ROWS) {
        const size_t length = size_min(CHUNK_ROWS, self->sketch_length - first);
        copy_to_doubles(self->chunk, self->sketches + first, self->sketch_length + SKETCH_GAP, order, length);
        small_add_gram(gram, factor, self->chunk, order, length);
    }
    sums->operators[0] += factor;
    if (self->sketch_length < sector->rows)
        sums->moments[SQUARED_ERROR] += factor * share / (double)self->sketch_length;
}
