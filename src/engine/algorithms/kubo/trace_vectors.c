#include "engine/algorithms/kubo/trace_vectors.h"

#include "base/random.h"
#include "base/vector.h"

/* The error allowed in exp(K / 2) r. Its square is the least curvature that can be told from zero. */
static const double THERMAL_ACCURACY = 1e-7;

/* A basis is worth its cost if the heaviest eigenstate's fraction of the weight exceeds this over the number
 * of samples. */
static const double HEAVY_SHARE = 0.3;
enum { BASIS_ROUNDS = 2 };

ChebyshevRecurrence trace_vectors_recurrence(const TraceVectors *self, const double *vector, size_t degree)
{
    const size_t rows = self->sector->rows;
    vector_copy(self->work, vector, rows);
    return (ChebyshevRecurrence){.degree = degree,
                                 .start = self->work,
                                 .spare = self->work + rows,
                                 .square_norm = vector_dot(vector, vector, rows),
                                 .vector_work = self->work + 2 * rows};
}

static bool make_thermal(const TraceVectors *self, double *vector)
{
    ChebyshevRecurrence recurrence = trace_vectors_recurrence(self, vector, self->series.degree);
    recurrence.coefficients = self->series.coefficients;
    recurrence.sum = vector;
    return chebyshev_recur(self->sector, &recurrence);
}

/* The random streams differ from those of the engine typicality. */
static void draw_random_signs(const TraceVectors *self, size_t index, double *vector)
{
    Random random = random_stream(scramble(self->seed + 1) + self->sector->number, index);
    const double size = 1 / sqrt((double)self->sector->parts);
    uint64_t signs = 0;
    for (size_t r = 0; r < self->sector->rows; r++) {
        signs = r % 64 ? signs >> 1 : random_bits(&random);
        vector[r] = signs & 1 ? -size : size;
    }
}

/* Makes the vector orthogonal to the first `count` basis vectors. */
static void project_out_basis(const TraceVectors *self, size_t count, double *vector)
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

/* Applies exp(K / 2) to random vectors, and orthonormalises them. Any orthonormal vectors leave the trace
 * unbiased, so a vector that is lost to rounding is simply set to zero. */
static void find_basis(const TraceVectors *self)
{
    const size_t rows = self->sector->rows;
    for (size_t i = 0; i < self->exact_count; i++) {
        double *axis = self->basis + i * rows;
        draw_random_signs(self, i, axis);
        for (int round = 0; round < BASIS_ROUNDS; round++) {
            make_thermal(self, axis);
            const double before = vector_dot(axis, axis, rows);
            project_out_basis(self, i, axis);
            project_out_basis(self, i, axis);
            const double after = vector_dot(axis, axis, rows);
            vector_scale(axis, after > 1e-26 * before ? 1 / sqrt(after) : 0, rows);
        }
    }
}

bool trace_vectors_open(TraceVectors *self, Sector *sector, size_t samples, size_t most_exact, uint64_t seed,
                        Pool *pool, Error *error)
{
    const size_t order = sector->order;
    const double mean_weight = sector->bounds.mean_weight;
    const bool is_cold = 3 * mean_weight * (double)order * HEAVY_SHARE < (double)samples;
    *self = (TraceVectors){.sector = sector,
                           .seed = seed,
                           .exact_count = order <= samples ? order
                                          : is_cold        ? size_min(samples / 2, most_exact)
                                                           : 0,
                           .work = ALLOC(pool, double, 3 * sector->rows)};
    self->random_count = order <= samples ? 0 : samples - self->exact_count;
    self->basis = self->random_count ? ALLOC(pool, double, self->exact_count * sector->rows) : NULL;
    TRY(pool_check(pool, error) &&
        chebyshev_expand_exp(&self->series, pool, bounds_half_width(sector->bounds) / 2,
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
    } else if (index < self->exact_count) {
        vector_copy(vector, self->basis + index * rows, rows);
    } else {
        draw_random_signs(self, index, vector);
        project_out_basis(self, self->exact_count, vector);
    }
    return make_thermal(self, vector);
}
