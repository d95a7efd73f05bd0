#include "engine/kubo/vectors.h"

#include "base/random.h"
#include "base/vector.h"

/* Of a thermal vector. Its square is the least curvature that can be told from none. */
static const double THERMAL_ACCURACY = 1e-7;

/* A basis pays if the heaviest level has more than this of the weight, over the number of samples. */
static const double HEAVY_SHARE = 0.3;
enum { BASIS_ROUNDS = 2 };

bool trace_vectors_recur(const TraceVectors *self, const double *vector, size_t degree,
                         ChebyshevVisitor *visit, void *context)
{
    const KuboSector *sector = self->sector;
    const size_t rows = sector->rows;
    const double half = spectrum_half_width(sector->spectrum), centre = sector->spectrum.top - half,
                 square_norm = vector_dot(vector, vector, rows);
    double *previous = self->work, *current = previous + rows, *image = current + rows;
    vector_fill(previous, 0, rows);
    vector_copy(current, vector, rows);
    visit(context, 0, current);
    for (size_t n = 1; n <= degree; n++) {
        const double gain = (n == 1 ? 1 : 2) / half;
        double *next = previous;
        sector->apply(sector->context, current, image);
        for (size_t r = 0; r < rows; r++)
            next[r] = gain * (image[r] - centre * current[r]) - next[r];
        previous = current;
        visit(context, n, current = next);
    }
    return vector_dot(current, current, rows) <= 1.5 * square_norm;
}

typedef struct {
    const TraceVectors *vectors;
    double *sum;
} Summing;

static void add_to_sum(void *context, size_t n, const double *image)
{
    const Summing *summing = context;
    const size_t rows = summing->vectors->sector->rows;
    if (n == 0)
        vector_fill(summing->sum, 0, rows);
    vector_add(summing->sum, summing->vectors->series.coefficients[n], image, rows);
}

static bool make_thermal(const TraceVectors *self, double *vector)
{
    return trace_vectors_recur(self, vector, size_max(self->series.degree, 1), add_to_sum,
                               &(Summing){self, vector});
}

/* The streams are apart from those of a statistical trace. */
static void draw(const TraceVectors *self, size_t index, double *vector)
{
    Random random = random_stream(scramble(self->seed + 1) + self->sector->number, index);
    const double size = 1 / sqrt((double)self->sector->parts);
    uint64_t signs = 0;
    for (size_t r = 0; r < self->sector->rows; r++) {
        signs = r % 64 ? signs >> 1 : random_bits(&random);
        vector[r] = signs & 1 ? -size : size;
    }
}

/* Takes out its parts along the first vectors of the basis. */
static void project(const TraceVectors *self, size_t count, double *vector)
{
    const size_t rows = self->sector->rows;
    for (const double *axis = self->basis; count-- > 0; axis += rows) {
        vector_add(vector, -vector_dot(axis, vector, rows), axis, rows);
        if (self->sector->parts == 1)
            continue;
        double imaginary = 0;
        for (size_t r = 0; r < rows; r += 2)
            imaginary += axis[r] * vector[r + 1] - axis[r + 1] * vector[r];
        for (size_t r = 0; r < rows; r += 2) {
            vector[r] += imaginary * axis[r + 1];
            vector[r + 1] -= imaginary * axis[r];
        }
    }
}

/* Any orthonormal vectors leave the trace unbiased, so one that is lost to rounding is just zero. */
static void find_basis(const TraceVectors *self)
{
    const size_t rows = self->sector->rows;
    for (size_t i = 0; i < self->whole; i++) {
        double *axis = self->basis + i * rows;
        draw(self, i, axis);
        for (int round = 0; round < BASIS_ROUNDS; round++) {
            make_thermal(self, axis);
            const double before = vector_dot(axis, axis, rows);
            project(self, i, axis);
            project(self, i, axis);
            const double after = vector_dot(axis, axis, rows);
            vector_scale(axis, after > 1e-26 * before ? 1 / sqrt(after) : 0, rows);
        }
    }
}

bool trace_vectors_open(TraceVectors *self, const KuboSector *sector, size_t samples, size_t most_whole,
                        uint64_t seed, Pool *pool, Error *error)
{
    const size_t order = sector->rows / sector->parts;
    const double mean_weight = sector->spectrum.mean_weight;
    const bool is_cold = 3 * mean_weight * (double)order * HEAVY_SHARE < (double)samples;
    *self = (TraceVectors){.sector = sector,
                           .seed = seed,
                           .whole = order <= samples ? order
                                    : is_cold        ? size_min(samples / 2, most_whole)
                                                     : 0,
                           .work = TAKE(pool, double, 3 * sector->rows)};
    self->random = order <= samples ? 0 : samples - self->whole;
    self->basis = self->random ? TAKE(pool, double, self->whole * sector->rows) : NULL;
    TRY(pool_check(pool, error) &&
        series_expand(&self->series, pool, spectrum_half_width(sector->spectrum) / 2,
                      fmax(THERMAL_ACCURACY * sqrt(mean_weight), 1e-16), error));
    if (self->basis)
        find_basis(self);
    return true;
}

bool trace_vectors_thermal(const TraceVectors *self, size_t index, double *vector)
{
    const size_t rows = self->sector->rows;
    if (!self->basis) {
        vector_fill(vector, 0, rows);
        vector[index * self->sector->parts] = 1;
    } else if (index < self->whole) {
        vector_copy(vector, self->basis + index * rows, rows);
    } else {
        draw(self, index, vector);
        project(self, self->whole, vector);
    }
    return make_thermal(self, vector);
}
