/* With f(E) = exp(-beta E) and its divided differences, a change F of H changes tr(O f) by the sum of
 * O_ab F_ba f[a, b], and the Kubo sum is that of -|M_ab|^2 f[a, b]. This changes by the sum of
 * -2 M_ab M_bc F_ca f[a, b, c]. Where a and c are apart, that is a difference of two f[., .] over their gap,
 * which goes into F; where they are near, it is the mean of f[a, a, b] and f[c, c, b]. So each is a product
 * of matrices that serves all temperatures, and no gap that is divided by is small. */
#include "engine/curves/sums/transitions.h"

#include "base/vector.h"
#include "linalg/small.h"

/* Of beta times a gap. Below the first a series is used, whose error is 1e-15. At the second, that of the
 * mean is 1e-9, and rounding makes 1e-12 times the ratio of the temperatures. */
static const double SERIES_GAP = 0.02, NEAR_GAP = 1e-4;

typedef struct {
    const Transitions *of;
    const Reading *readings;
    size_t count;
    double *energies, *weights; /* of this rank's rows; the latter for each reading */
    double *inverse_gaps, *kernels, *products;
    double *table; /* readings x matrices */
} Contraction;

/* f[c, r], or f[c, c, r], for each row r. */
static void fill_kernel(const Contraction *self, size_t reading, double energy, bool is_second,
                        double *kernel)
{
    const size_t rows = self->of->probe.rows;
    const double beta = self->readings[reading].beta, *weights = self->weights + reading * rows,
                 own = boltzmann(beta * (energy - self->of->levels->lowest));
    for (size_t r = 0; r < rows; r++) {
        const double y = beta * (self->energies[r] - energy);
        if (fabs(y) < SERIES_GAP) {
            const double series =
                1.0 / 2 -
                y * (1.0 / 6 - y * (1.0 / 24 - y * (1.0 / 120 - y * (1.0 / 720 - y * (1.0 / 5040)))));
            kernel[r] = beta * own * (is_second ? beta * series : y * series - 1);
        } else {
            const double first = (weights[r] - own) * self->inverse_gaps[r];
            kernel[r] = is_second ? (first + beta * own) * self->inverse_gaps[r] : first;
        }
    }
}

static void fill_products(const Matrix *probe, const Matrix *other, size_t column, double *products)
{
    const double *left = matrix_at(probe, 0, column), *right = matrix_at(other, 0, column);
    for (size_t r = 0; r < probe->rows; r++)
        products[r] = probe->parts == 1 ? left[r] * right[r]
                                        : left[2 * r] * right[2 * r] + left[2 * r + 1] * right[2 * r + 1];
}

/* For each reading and matrix X, the sum of Re(conj(probe) X) times the kernel. */
static void contract(const Contraction *self, const Matrix *matrices, size_t count, bool is_second)
{
    const Matrix *probe = &self->of->probe;
    const size_t rows = probe->rows;
    vector_fill(self->table, 0, self->count * count);
    vector_fill(self->products, 0, rows * count);
    for (size_t column = 0; column < probe->columns; column++) {
        const double energy = self->of->levels->eigen.levels[matrix_column(probe, column)];
        for (size_t r = 0; r < rows; r++)
            self->inverse_gaps[r] = self->energies[r] != energy ? 1 / (self->energies[r] - energy) : 0;
        for (size_t t = 0; t < self->count; t++)
            fill_kernel(self, t, energy, is_second, self->kernels + t * rows);
        for (size_t i = 0; i < count; i++)
            if (matrices[i].data)
                fill_products(probe, &matrices[i], column, self->products + i * rows);
        small_add_table(self->table, self->kernels, self->count, self->products, count, rows);
    }
}

/* The probe times the elements of F between near levels, or times the others over their gaps. */
static void multiply_part(Transitions *self, const Matrix *slope, double near_gap, bool takes_near,
                          Matrix *product)
{
    const double *energies = self->levels->eigen.levels;
    for (size_t column = 0; column < slope->columns; column++)
        for (size_t row = 0; row < slope->rows; row++) {
            const double gap = energies[matrix_column(slope, column)] - energies[matrix_row(slope, row)],
                         factor = fabs(gap) < near_gap ? takes_near
                                  : takes_near         ? 0
                                                       : 1 / gap;
            for (size_t part = 0; part < slope->parts; part++)
                matrix_at(&self->spare, row, column)[part] = factor * matrix_at(slope, row, column)[part];
        }
    matrix_multiply(product, &self->probe, AS_IS, &self->spare, AS_IS);
}

static void add_kubo(Transitions *self, const Contraction *contraction, Matrix *parts, double *sums)
{
    const size_t width = self->width, count = self->slope_count;
    double *kubo = sums + 2 * width;
    contract(contraction, &self->probe, 1, false);
    for (size_t t = 0; t < contraction->count; t++)
        kubo[t * TALLY_SUMS * width] -= contraction->table[t];
    for (int takes_near = 0; count && takes_near < 2; takes_near++) {
        for (size_t j = 0; j < count; j++)
            if (parts[j].data)
                multiply_part(self, &self->of_slopes[j],
                              NEAR_GAP / contraction->readings[contraction->count - 1].beta, takes_near,
                              &parts[j]);
        contract(contraction, parts, count, takes_near);
        for (size_t t = 0; t < contraction->count; t++)
            vector_add(kubo + t * TALLY_SUMS * width + 1, takes_near ? -2 : -4,
                       contraction->table + t * count, count);
    }
}

static void add_slopes(const Transitions *self, const Contraction *contraction, double *sums)
{
    contract(contraction, self->of_slopes, self->slope_count, false);
    const double *table = contraction->table;
    for (size_t t = 0; t < contraction->count; t++, sums += TALLY_SUMS * self->width)
        for (size_t j = 0; j < self->slope_count; j++, table++) {
            sums[self->width + 1 + j] += self->slopes[j].gain * *table;
            if (self->slopes[j].is_factor && contraction->readings->probe == PROBE_RESPONSE)
                sums[2 * self->width + 1 + j] += 2 * *table;
        }
}

bool transitions_open(Transitions *self, Error *error)
{
    const EnergyLevels *levels = self->levels;
    self->probe = matrix_like(&levels->eigen.vectors, &self->pool);
    self->spare = matrix_like(&levels->eigen.vectors, &self->pool);
    self->of_slopes = TAKE(&self->pool, Matrix, self->slope_count);
    for (size_t j = 0; self->of_slopes && j < self->slope_count; j++)
        if (!levels_combination_is_zero(levels, self->slopes[j].combination))
            self->of_slopes[j] = matrix_like(&levels->eigen.vectors, &self->pool);
    TRY(comm_agree(&levels->eigen.grid.comm, pool_check(&self->pool, error), error));
    for (size_t j = 0; j < self->slope_count; j++)
        if (self->of_slopes[j].data)
            eigensystem_transform(&levels->eigen, self->slopes[j].combination, &self->of_slopes[j],
                                  &self->spare);
    return true;
}

bool transitions_add(Transitions *self, LinearCombination probe, const Reading *readings, size_t count,
                     double *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const EnergyLevels *levels = self->levels;
    const size_t rows = self->probe.rows, matrices = size_max(self->slope_count, 1);
    const bool is_kubo = readings->probe == PROBE_RESPONSE;
    const Contraction contraction = {self,
                                     readings,
                                     count,
                                     TAKE(&scratch, double, rows),
                                     TAKE(&scratch, double, rows *count),
                                     TAKE(&scratch, double, rows),
                                     TAKE(&scratch, double, rows *count),
                                     TAKE(&scratch, double, rows *matrices),
                                     TAKE(&scratch, double, count *matrices)};
    Matrix *parts = TAKE(&scratch, Matrix, self->slope_count);
    for (size_t j = 0; parts && is_kubo && j < self->slope_count; j++)
        if (self->of_slopes[j].data && !self->slopes[j].is_factor)
            parts[j] = matrix_like(&self->probe, &scratch);
    TRY(comm_agree(&levels->eigen.grid.comm, pool_check(&scratch, error), error));
    for (size_t r = 0; r < rows; r++) {
        contraction.energies[r] = levels->eigen.levels[matrix_row(&self->probe, r)];
        for (size_t t = 0; t < count; t++)
            contraction.weights[t * rows + r] =
                boltzmann(readings[t].beta * (contraction.energies[r] - levels->lowest));
    }
    eigensystem_transform(&levels->eigen, probe, &self->probe, &self->spare);
    if (self->slope_count)
        add_slopes(self, &contraction, sums);
    if (is_kubo)
        add_kubo(self, &contraction, parts, sums);
    return true;
}
