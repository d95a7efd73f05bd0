#include "engine/algorithms/kubo/gram.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/algorithms/kubo/filter.h"
#include "linalg/small.h"

/* Vectors w with more than ROWS_AN_OPERATOR rows for each operator are compressed to that length: each row is
 * added to one place with a random sign (a count sketch). Their inner products stay unbiased, and the bias of
 * the inverse Hessian is at most 1 / ROWS_AN_OPERATOR. */
enum { ROWS_AN_OPERATOR = 200, LEAST_OPERATORS = 300 };
static const double MOST_SKETCH_BYTES = 250e6, MOST_BASIS_BYTES = 200e6;

/* The rows that are converted to doubles at a time, and the gap that keeps the sketches out of one set of the
 * cache. */
enum { CHUNK = 512, PADDING = 16 };

enum { MOST_GROUPS = 8, MANY_OPERATORS = 1000 };

size_t gram_groups(const KuboJob *job)
{
    return size_min(job->operators > MANY_OPERATORS ? MOST_GROUPS / 2 : MOST_GROUPS, job->samples);
}

double gram_sketch_length(const KuboJob *job, double rows)
{
    const double order = (double)job->operators + 1;
    return fmin(rows, fmin(fmax(order, LEAST_OPERATORS) * ROWS_AN_OPERATOR,
                           floor(MOST_SKETCH_BYTES / sizeof(float) / order)));
}

double gram_most_exact(const KuboJob *job, double rows)
{
    return fmin((double)(job->samples - gram_groups(job)), floor(MOST_BASIS_BYTES / sizeof(double) / rows));
}

bool gram_open(Gram *self, const KuboJob *job, Sector *sector, Pool *pool, Error *error)
{
    const double half = bounds_half_width(sector->bounds);
    const size_t rows = sector->rows, degree = filter_degree(half), order = job->operators + 1,
                 length = (size_t)gram_sketch_length(job, (double)rows);
    *self = (Gram){.job = job,
                   .sector = sector,
                   .degree = degree,
                   .length = length,
                   .filter = ALLOC(pool, double, (degree + 1) * (degree + 1)),
                   .thermal = ALLOC(pool, double, rows),
                   .chunk = ALLOC(pool, double, CHUNK *size_max(order, 2 * (degree + 1))),
                   .sources = ALLOC(pool, float, (degree + 1) * rows),
                   .sketches = ALLOC(pool, float, order *(length + PADDING))};
    sector_alloc_panels(sector, self->panels, 2, pool);
    return pool_check(pool, error) && filter_expand(self->filter, degree, half, error) &&
           trace_vectors_open(&self->vectors, sector, job->samples,
                              (size_t)gram_most_exact(job, (double)rows), job->seed, pool, error);
}

static void store_source(void *context, size_t n, const void *polynomial)
{
    const Gram *self = context;
    const double *image = polynomial;
    const size_t rows = self->sector->rows;
    for (size_t r = 0; r < rows; r++)
        self->sources[n * rows + r] = (float)image[r];
}

static void copy_to_doubles(double *target, const float *source, size_t stride, size_t count, size_t length)
{
    for (size_t i = 0; i < count; i++)
        for (size_t r = 0; r < length; r++)
            target[i * length + r] = source[i * stride + r];
}

/* Source n becomes the sum over m of filter[n][m] T_m(x) v. */
static void mix_sources(const Gram *self)
{
    const size_t rows = self->sector->rows, count = self->degree + 1;
    for (size_t first = 0; first < rows; first += CHUNK) {
        const size_t length = size_min(CHUNK, rows - first);
        double *mixed = self->chunk + count * length;
        copy_to_doubles(self->chunk, self->sources + first, rows, count, length);
        small_product(mixed, self->filter, self->chunk, count, count, length);
        for (size_t n = 0; n < count; n++)
            for (size_t r = 0; r < length; r++)
                self->sources[n * rows + first + r] = (float)mixed[n * length + r];
    }
}

/* Adds F_j source to the lanes, for the operators from `first` on. The last of all is the identity. */
static void add_operators_to_lanes(const Gram *self, size_t first, size_t lanes, const float *source,
                                   void *panel)
{
    Sector *sector = self->sector;
    const size_t own = size_min(lanes, self->job->operators - first);
    sector->back_end->apply_terms_to_lanes(sector, (Range){first, first + own}, self->job->factors, source,
                                           panel);
    for (size_t r = 0; own < lanes && r < sector->rows; r++)
        panel_add(sector, panel, r, own, source[r]);
}

/* Returns the panel of w_j = sum over n of T_n(x) F_j source_n, by Clenshaw's recurrence. */
static const void *filter_panel(const Gram *self, size_t first, size_t lanes)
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

/* Each run of rows starts at a random place of the sketch, so that all pairs of rows from different runs are
 * equally likely to collide. */
static void sketch_panel(const Gram *self, const void *panel, size_t first, size_t lanes, size_t sample)
{
    const size_t stride = self->length + PADDING, rows = self->sector->rows;
    const bool is_single = self->sector->precision == SINGLE;
    float *sketches = self->sketches + first * stride;
    Random random = random_stream(scramble(self->job->seed + 2) + self->sector->number, sample);
    uint64_t signs = 0;
    memset(sketches, 0, lanes * stride * sizeof *sketches);
    for (size_t r = 0, place = 0, left = self->length; r < rows; r++, left--) {
        if (left == 0) {
            left = self->length;
            place = (size_t)(random_uniform(&random) * (double)left);
        }
        signs = r % 64 ? signs >> 1 : random_bits(&random);
        const float sign = 1 - 2 * (float)(signs & 1);
        for (size_t lane = 0; lane < lanes; lane++)
            sketches[lane * stride + place] +=
                sign * (is_single ? ((const float *)panel)[r * SINGLE_LANES + lane]
                                  : (float)((const double *)panel)[r * DOUBLE_LANES + lane]);
        place = place + 1 < self->length ? place + 1 : 0;
    }
}

/* `share` is the sample's weight, such that each group alone is an unbiased estimate of its fraction of the
 * trace. */
static double *gram_matrix_of_sample(const Gram *self, size_t sample, const ThermalSums *sums, double *share)
{
    const size_t groups = gram_groups(self->job), order = self->job->operators + 1,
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
    const size_t order = self->job->operators + 1, lanes = sector_lanes(sector);
    if (sample >= self->vectors.exact_count + self->vectors.random_count || sums->escaped_bounds)
        return;
    sums->escaped_bounds = !trace_vectors_thermal(&self->vectors, sample, self->thermal);
    const double weight = vector_dot(self->thermal, self->thermal, sector->rows);
    if (sums->escaped_bounds || weight == 0)
        return;
    vector_scale(self->thermal, 1 / sqrt(weight), sector->rows);
    ChebyshevRecurrence recurrence = trace_vectors_recurrence(&self->vectors, self->thermal, self->degree);
    recurrence.visit = store_source;
    recurrence.context = self;
    sums->escaped_bounds = !chebyshev_recur(sector, &recurrence);
    mix_sources(self);
    for (size_t first = 0; first < order; first += lanes) {
        const size_t used = size_min(lanes, order - first);
        sketch_panel(self, filter_panel(self, first, used), first, used, sample);
    }
    double share, *gram = gram_matrix_of_sample(self, sample, sums, &share);
    const double factor =
        weight * share * sector->multiplicity * thermal_sums_raise_shift(sums, sector->bounds.top);
    for (size_t first = 0; first < self->length; first += CHUNK) {
        const size_t length = size_min(CHUNK, self->length - first);
        copy_to_doubles(self->chunk, self->sketches + first, self->length + PADDING, order, length);
        small_add_gram(gram, factor, self->chunk, order, length);
    }
    sums->operators[0] += factor;
    if (self->length < sector->rows)
        sums->moments[SQUARED_ERROR] += factor * share / (double)self->length;
}
