#include "engine/kubo/gram.h"

#include "base/host.h"
#include "base/random.h"
#include "base/vector.h"
#include "engine/kubo/filter.h"
#include "engine/kubo/vectors.h"
#include "linalg/small.h"

/* Beyond this many rows for each operator, the w are folded onto that many with random signs. That keeps
 * their products unbiased, and biases the Hessian's inverse by at most one over this. */
enum { ROWS_AN_OPERATOR = 200, LEAST_OPERATORS = 300 };
static const double MOST_FOLDED_BYTES = 250e6, MOST_BASIS_BYTES = 200e6;

/* Rows that are turned into doubles at a time, and those that keep the w out of one set of the cache. */
enum { CHUNK = 512, PADDING = 16 };

enum { MOST_GROUPS = 8, MANY_OPERATORS = 1000 };

struct Gram {
    const GramJob *job;
    const KuboSector *sector;
    TraceVectors vectors;
    size_t degree, length;
    double *filter, *thermal, *chunk;
    float *sources; /* a vector for each term of the filter */
    void *panels[2];
    float *folded;
};

size_t gram_groups(const GramJob *job)
{
    return size_min(job->operators > MANY_OPERATORS ? MOST_GROUPS / 2 : MOST_GROUPS, job->samples);
}

double gram_length(const GramJob *job, double rows)
{
    const double order = (double)job->operators + 1;
    return fmin(rows, fmin(fmax(order, LEAST_OPERATORS) * ROWS_AN_OPERATOR,
                           floor(MOST_FOLDED_BYTES / sizeof(float) / order)));
}

double gram_most_whole(const GramJob *job, double rows)
{
    return fmin((double)(job->samples - gram_groups(job)), floor(MOST_BASIS_BYTES / sizeof(double) / rows));
}

bool gram_open(Gram **gram, const GramJob *job, const KuboSector *sector, Pool *pool, Error *error)
{
    const double half = spectrum_half_width(sector->spectrum);
    const size_t rows = sector->rows, degree = filter_degree(half), order = job->operators + 1,
                 length = (size_t)gram_length(job, (double)rows);
    char *panels = pool_take(pool, 2 * rows + 20, ROW_BYTES);
    Gram *self = *gram =
        pool_copy(pool,
                  &(Gram){.job = job,
                          .sector = sector,
                          .degree = degree,
                          .length = length,
                          .filter = TAKE(pool, double, (degree + 1) * (degree + 1)),
                          .thermal = TAKE(pool, double, rows),
                          .chunk = TAKE(pool, double, CHUNK *size_max(order, 2 * (degree + 1))),
                          .sources = TAKE(pool, float, (degree + 1) * rows),
                          .folded = TAKE(pool, float, order *(length + PADDING))},
                  1, sizeof(Gram));
    TRY(pool_check(pool, error));
    host_prefer_huge_pages(panels, 2 * rows * ROW_BYTES);
    self->panels[0] = panels;
    self->panels[1] = panels + (rows + 20) * ROW_BYTES;
    return filter_expand(self->filter, degree, half, error) &&
           trace_vectors_open(&self->vectors, sector, job->samples,
                              (size_t)gram_most_whole(job, (double)rows), job->seed, pool, error);
}

static void keep_source(void *context, size_t n, const double *image)
{
    const Gram *self = context;
    const size_t rows = self->sector->rows;
    for (size_t r = 0; r < rows; r++)
        self->sources[n * rows + r] = (float)image[r];
}

static void widen(double *target, const float *source, size_t stride, size_t count, size_t length)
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
        widen(self->chunk, self->sources + first, rows, count, length);
        small_product(mixed, self->filter, self->chunk, count, count, length);
        for (size_t n = 0; n < count; n++)
            for (size_t r = 0; r < length; r++)
                self->sources[n * rows + first + r] = (float)mixed[n * length + r];
    }
}

static void inject(const Gram *self, size_t first, size_t lanes, const float *source, void *panel)
{
    const KuboSector *sector = self->sector;
    const size_t own = size_min(lanes, self->job->operators - first);
    sector->inject(sector->context, first, own, self->job->factors, source, panel);
    for (size_t r = 0; own < lanes && r < sector->rows; r++)
        if (sector->precision == SINGLE)
            ((float *)panel)[r * SINGLE_LANES + own] += source[r];
        else
            ((double *)panel)[r * DOUBLE_LANES + own] += source[r];
}

/* The sum over n of T_n(x) Fj source_n, by Clenshaw's recurrence. */
static const void *filter_panel(const Gram *self, size_t first, size_t lanes)
{
    const KuboSector *sector = self->sector;
    memset(self->panels[0], 0, sector->rows * ROW_BYTES);
    memset(self->panels[1], 0, sector->rows * ROW_BYTES);
    for (size_t n = self->degree + 1; n-- > 0;) {
        if (n < self->degree)
            sector->step(sector->context, self->panels[(n + 1) % 2], self->panels[n % 2], n ? 1 : 0.5);
        inject(self, first, lanes, self->sources + n * sector->rows, self->panels[n % 2]);
    }
    return self->panels[0];
}

/* Each run of rows starts at a random place, so that no two rows are more likely to meet than others. */
static void fold_panel(const Gram *self, const void *panel, size_t first, size_t lanes, size_t sample)
{
    const size_t stride = self->length + PADDING, rows = self->sector->rows;
    const bool is_single = self->sector->precision == SINGLE;
    float *folded = self->folded + first * stride;
    Random random = random_stream(scramble(self->job->seed + 2) + self->sector->number, sample);
    uint64_t signs = 0;
    memset(folded, 0, lanes * stride * sizeof *folded);
    for (size_t r = 0, place = 0, left = self->length; r < rows; r++, left--) {
        if (left == 0) {
            left = self->length;
            place = (size_t)(random_uniform(&random) * (double)left);
        }
        signs = r % 64 ? signs >> 1 : random_bits(&random);
        const float sign = 1 - 2 * (float)(signs & 1);
        for (size_t lane = 0; lane < lanes; lane++)
            folded[lane * stride + place] +=
                sign * (is_single ? ((const float *)panel)[r * SINGLE_LANES + lane]
                                  : (float)((const double *)panel)[r * DOUBLE_LANES + lane]);
        place = place + 1 < self->length ? place + 1 : 0;
    }
}

/* Each group alone is a fair estimate of its share of the trace. */
static double *matrix_of(const Gram *self, size_t sample, const ThermalSums *sums, double *share)
{
    const size_t groups = gram_groups(self->job), order = self->job->operators + 1,
                 whole = self->vectors.whole, random = self->vectors.random;
    *share = sample < whole ? 1 : 1 / (double)random;
    if (sample < whole)
        return sums->hessian;
    const size_t group = (sample - whole) % groups, members = (random + groups - 1 - group) / groups;
    *share = 1 / (double)(groups * members);
    return sums->hessian + (1 + group) * order * order;
}

void gram_add(Gram *self, size_t sample, ThermalSums *sums)
{
    const KuboSector *sector = self->sector;
    const size_t order = self->job->operators + 1,
                 lanes = sector->precision == SINGLE ? SINGLE_LANES : DOUBLE_LANES;
    if (sample >= self->vectors.whole + self->vectors.random || sums->escaped_bounds)
        return;
    sums->escaped_bounds = !trace_vectors_thermal(&self->vectors, sample, self->thermal);
    const double weight = vector_dot(self->thermal, self->thermal, sector->rows);
    if (sums->escaped_bounds || weight == 0)
        return;
    vector_scale(self->thermal, 1 / sqrt(weight), sector->rows);
    sums->escaped_bounds =
        !trace_vectors_recur(&self->vectors, self->thermal, self->degree, keep_source, self);
    mix_sources(self);
    for (size_t first = 0; first < order; first += lanes) {
        const size_t used = size_min(lanes, order - first);
        fold_panel(self, filter_panel(self, first, used), first, used, sample);
    }
    double share, *gram = matrix_of(self, sample, sums, &share);
    const double factor = weight * share * sector->multiplicity * sums_reach(sums, sector->spectrum.top);
    for (size_t first = 0; first < self->length; first += CHUNK) {
        const size_t length = size_min(CHUNK, self->length - first);
        widen(self->chunk, self->folded + first, self->length + PADDING, order, length);
        small_add_gram(gram, factor, self->chunk, order, length);
    }
    sums->words[0] += factor;
    if (self->length < sector->rows)
        sums->moments[SQUARED_DEFECT] += factor * share / (double)self->length;
}
