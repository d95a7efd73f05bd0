#include "engine/algorithms/kubo/trace_vectors.h"

#include "base/random.h"
#include "base/vector.h"

/* The relative error allowed in exp(K / 2) r, for a trace vector r. An eigenvalue of the Hessian below the
 * square of this error cannot be told from zero. */
static const double THERMAL_ACCURACY = 1e-7;

/* Part of the trace is taken exactly, over a basis of the most probable eigenstates, if
 *   p_max > HEAVY_PROBABILITY / samples,
 * where p_max is the largest Boltzmann probability of an eigenstate within the sector. */
static const double HEAVY_PROBABILITY = 0.3;

/* How many times exp(K / 2) is applied to a random vector to make a vector of the exact basis. */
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

/* vector = exp((K - top) / 2) vector. Returns false if an eigenvalue lies outside the spectral bounds. */
static bool apply_half_exponential(const TraceVectors *self, double *vector)
{
    ChebyshevRecurrence recurrence = trace_vectors_recurrence(self, vector, self->series.degree);
    recurrence.coefficients = self->series.coefficients;
    recurrence.sum = vector;
    return chebyshev_recur(self->sector, &recurrence);
}

/* Fills the vector with random signs, scaled so that each real or complex component has the modulus 1. The
 * seed is changed, so that the vectors are independent of those with which the `typicality` engine takes the
 * averages. */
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

/* Makes the vector orthogonal to the first `count` vectors of the exact basis. In a complex sector the rows
 * are real and imaginary parts in turn. */
static void project_out_basis(const TraceVectors *self, size_t count, double *vector)
{
    const size_t rows = self->sector->rows;
    for (const double *basis_vector = self->basis; count-- > 0; basis_vector += rows) {
        vector_add(vector, -vector_dot(basis_vector, vector, rows), basis_vector, rows);
        if (self->sector->parts == 1)
            continue;
        double imaginary = 0;
        for (size_t r = 0; r < rows; r += 2)
            imaginary += basis_vector[r] * vector[r + 1] - basis_vector[r + 1] * vector[r];
        for (size_t r = 0; r < rows; r += 2) {
            vector[r] += imaginary * basis_vector[r + 1];
            vector[r + 1] -= imaginary * basis_vector[r];
        }
    }
}

/* Builds the exact basis: applies exp(K / 2) to random vectors, and orthonormalises them. Any orthonormal
 * vectors leave the trace unbiased, so a vector that is lost to rounding is simply set to zero. */
static void find_basis(const TraceVectors *self)
{
    const size_t rows = self->sector->rows;
    for (size_t i = 0; i < self->exact_count; i++) {
        double *basis_vector = self->basis + i * rows;
        draw_random_signs(self, i, basis_vector);
        for (int round = 0; round < BASIS_ROUNDS; round++) {
            apply_half_exponential(self, basis_vector);
            const double before = vector_dot(basis_vector, basis_vector, rows);
            project_out_basis(self, i, basis_vector);
            project_out_basis(self, i, basis_vector);
            const double after = vector_dot(basis_vector, basis_vector, rows);
            vector_scale(basis_vector, after > 1e-26 * before ? 1 / sqrt(after) : 0, rows);
        }
    }
}

bool trace_vectors_open(TraceVectors *self, Sector *sector, size_t samples, size_t most_exact, uint64_t seed,
                        Pool *pool, Error *error)
{
    const size_t order = sector->order;
    const double mean_weight = sector->bounds.mean_weight;
    /* This tests p_max > HEAVY_PROBABILITY / samples, where 1 / p_max is about the sum of exp(eigenvalue -
     * top) over the sector. That sum is about 3 mean_weight order, because spectral_bounds.c divides its
     * estimate of the mean by 3 to keep it low. */
    const bool is_cold = 3 * mean_weight * (double)order * HEAVY_PROBABILITY < (double)samples;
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

bool trace_vectors_make_thermal(const TraceVectors *self, size_t index, double *vector)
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
    return apply_half_exponential(self, vector);
}
