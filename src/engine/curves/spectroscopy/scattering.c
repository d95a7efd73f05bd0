/* Levels of equal energy form a multiplet, and each pair of multiplets one line.
 *
 * A change F of the Hamiltonian acts on a line in two ways. The elements of F between far levels mix the
 * eigenvectors, which changes M by M R - R M, where R_ca = F_ca / (E_a - E_c). Those between near levels, N,
 * move the line: weighted by the strength, the final energy changes by Re(conj(M_ab) (M N)_ab). Summed over a
 * multiplet, neither depends on the basis within it, so the derivatives hold at Kramers degeneracies. */
#include "engine/curves/spectroscopy/scattering.h"

#include "base/vector.h"
#include "engine/curves/sums/transitions.h"

/* As fractions of the largest |energy|: levels within SAME_LEVEL form a multiplet, and those within
 * NEAR_LEVELS are near. A derivative then errs by at most 1e-7 of its size from the rounding of far levels,
 * and by the gap of near ones over the width of a line. */
static const double SAME_LEVEL = 1e-14, NEAR_LEVELS = 1e-9;

/* Lines from a multiplet with a smaller Boltzmann factor than this are left out. */
static const double LEAST_POPULATION = 1e-17;

typedef struct {
    const SectorJob *job;
    SolvedSector sector;
    size_t count;                    /* the number of multiplets */
    size_t *multiplet_of;            /* of each level */
    double *energies, *degeneracies; /* of each multiplet, with the lowest energy 0 */
    /* Tables with an element [A * count + B] for each pair of multiplets. `strengths` is the sum of |M_ab|^2.
     * For each parameter, `mixings` has a table whose element plus its transposed one is the change of that
     * strength, and `moves` one of the strength times the change of the energy of B. All follow each other in
     * memory. */
    double *strengths, *mixings, *moves;
    double *slopes; /* [j * count + A]: the sum of dE_a / dp_j over the multiplet */

    /* The lines at one temperature. Each has its energy, and in `amplitudes` 1 + 2 P numbers, for P
     * parameters: its area, the derivatives of that, and the area times the derivatives of its energy. */
    size_t line_count;
    double *line_energies, *amplitudes;
    double *mean_slopes; /* scratch space for the thermal average of each parameter's operator */
} Scattering;

static void scattering_free(Scattering *self)
{
    solved_sector_free(&self->sector);
}

static double largest_energy(const Scattering *self)
{
    return vector_largest(self->sector.levels.eigen.levels, self->sector.levels.order);
}

/* Groups the levels into multiplets, and allocates the tables. */
static bool open_tables(Scattering *self, Error *error)
{
    const EnergyLevels *levels = &self->sector.levels;
    const size_t parameters = self->sector.parameter_count;
    const double tolerance = SAME_LEVEL * (double)levels->order * largest_energy(self);
    Pool *pool = &self->sector.pool;
    self->multiplet_of = ALLOC(pool, size_t, levels->order);
    self->energies = ALLOC(pool, double, 2 * levels->order + parameters);
    TRY(pool_check(pool, error));
    self->degeneracies = self->energies + levels->order;
    self->mean_slopes = self->degeneracies + levels->order;
    for (size_t a = 0; a < levels->order; a++) {
        const double energy = levels->eigen.levels[a] - levels->lowest;
        if (!a || energy - self->energies[self->count - 1] > tolerance)
            self->energies[self->count++] = energy;
        self->degeneracies[self->multiplet_of[a] = self->count - 1]++;
    }
    const size_t pairs = self->count * self->count;
    self->strengths = ALLOC(pool, double, (1 + 2 * parameters) * pairs + parameters * self->count);
    self->line_energies = ALLOC(pool, double, (2 + 2 * parameters) * (pairs + 1));
    TRY(pool_check(pool, error));
    self->mixings = self->strengths + pairs;
    self->moves = self->mixings + parameters * pairs;
    self->slopes = self->moves + parameters * pairs;
    self->amplitudes = self->line_energies + pairs + 1;
    return true;
}

/* Adds Re(conj(moment_ab) other_ab) to the element of `products` for a and b, which has one for each of this
 * rank's. */
static void add_products(const Matrix *moment, const Matrix *other, double *products)
{
    const double *left = moment->data, *right = other->data;
    const size_t count = moment->rows * moment->columns;
    for (size_t i = 0; moment->parts == 1 && i < count; i++)
        products[i] += left[i] * right[i];
    for (size_t i = 0; moment->parts == 2 && i < count; i++)
        products[i] += left[2 * i] * right[2 * i] + left[2 * i + 1] * right[2 * i + 1];
}

/* Adds factor * `products` to the table's elements for the multiplets of their levels, and zeroes them. */
static void move_to_table(const Scattering *self, double *products, double factor, double *table)
{
    const Matrix *layout = &self->sector.levels.eigen.vectors;
    for (size_t column = 0; column < layout->columns; column++) {
        double *entries = table + self->multiplet_of[matrix_column(layout, column)];
        for (size_t row = 0; row < layout->rows; row++, *products++ = 0)
            entries[self->multiplet_of[matrix_row(layout, row)] * self->count] += factor * *products;
    }
}

/* The matrices in the eigenbasis, and scratch space. */
typedef struct {
    Matrix moments[AXES], change, product, spare;
    double *products; /* for add_products */
} Matrices;

static void add_coupling(const Scattering *self, size_t j, Matrices *matrices)
{
    const EnergyLevels *levels = &self->sector.levels;
    const size_t pairs = self->count * self->count;
    const Matrix *change = &matrices->change;
    eigensystem_transform(&levels->eigen, self->sector.parameters[j].combination, &matrices->change,
                          &matrices->spare);
    for (size_t column = 0, row; column < change->columns; column++)
        if (matrix_holds_row(change, matrix_column(change, column), &row))
            self->slopes[j * self->count + self->multiplet_of[matrix_column(change, column)]] +=
                *matrix_at(change, row, column);
    for (int is_near = 0; is_near < 2; is_near++) {
        take_near_or_far(levels, change, NEAR_LEVELS * largest_energy(self), is_near, &matrices->spare);
        for (const Matrix *moment = matrices->moments; moment < matrices->moments + AXES; moment++) {
            matrix_multiply(&matrices->product, moment, AS_IS, &matrices->spare, AS_IS);
            add_products(moment, &matrices->product, matrices->products);
        }
        move_to_table(self, matrices->products, is_near ? 1 : 2,
                      (is_near ? self->moves : self->mixings) + j * pairs);
    }
}

/* Without a field, a g factor changes only the moment. */
static void add_g_factor(const Scattering *self, size_t j, Matrices *matrices)
{
    for (size_t axis = 0; axis < AXES; axis++) {
        eigensystem_transform(&self->sector.levels.eigen,
                              single_operator(self->sector.parameters[j].combination.first + axis),
                              &matrices->change, &matrices->spare);
        add_products(&matrices->moments[axis], &matrices->change, matrices->products);
    }
    move_to_table(self, matrices->products, -1, self->mixings + j * self->count * self->count);
}

/* Collective over the sector's ranks. */
static bool fill_tables(Scattering *self, Error *error)
{
    const Eigensystem *eigen = &self->sector.levels.eigen;
    Pool *pool = &self->sector.pool;
    Matrices matrices = {.change = matrix_like(&eigen->vectors, pool),
                         .product = matrix_like(&eigen->vectors, pool),
                         .spare = matrix_like(&eigen->vectors, pool),
                         .products = ALLOC(pool, double, eigen->vectors.rows * eigen->vectors.columns)};
    LinearCombination moments[AXES];
    for (int axis = 0; axis < AXES; axis++) {
        matrices.moments[axis] = matrix_like(&eigen->vectors, pool);
        moments[axis] = sector_job_moment(self->job, (const double[]){axis == 0, axis == 1, axis == 2}, pool);
    }
    TRY(comm_agree(&eigen->grid.comm, open_tables(self, error), error));
    for (int axis = 0; axis < AXES; axis++) {
        eigensystem_transform(eigen, moments[axis], &matrices.moments[axis], &matrices.spare);
        add_products(&matrices.moments[axis], &matrices.moments[axis], matrices.products);
    }
    move_to_table(self, matrices.products, 1, self->strengths);
    for (size_t j = 0; j < self->sector.parameter_count; j++)
        (self->sector.parameters[j].is_g_factor ? add_g_factor : add_coupling)(self, j, &matrices);
    return comm_sum(&eigen->grid.comm, self->strengths,
                    (size_t)(self->slopes - self->strengths) + self->sector.parameter_count * self->count,
                    error);
}

/* Adds the line from multiplet `from` to `to`, whose levels each have this population, to `amplitudes`. */
static void add_line(const Scattering *self, size_t from, size_t to, double beta, double population,
                     double *amplitudes)
{
    const size_t parameters = self->sector.parameter_count, pairs = self->count * self->count,
                 forward = from * self->count + to, backward = to * self->count + from;
    const double strength = self->strengths[forward], factor = 2.0 / 3 * population;
    amplitudes[0] += factor * strength;
    for (size_t j = 0; j < parameters; j++) {
        const double *mixings = self->mixings + j * pairs, *moves = self->moves + j * pairs;
        amplitudes[1 + j] += factor * (mixings[forward] + mixings[backward] -
                                       beta * (moves[backward] - strength * self->mean_slopes[j]));
        amplitudes[1 + parameters + j] += factor * (moves[forward] - moves[backward]);
    }
}

/* Lists the lines at one temperature. The first is the elastic one, which all multiplets share. */
static void list_lines(Scattering *self, double beta)
{
    const size_t parameters = self->sector.parameter_count, length = 1 + 2 * parameters;
    double partition = 0;
    vector_fill(self->mean_slopes, 0, parameters);
    for (size_t from = 0; from < self->count; from++) {
        const double factor = boltzmann_factor(beta * self->energies[from]);
        partition += self->degeneracies[from] * factor;
        for (size_t j = 0; j < parameters; j++)
            self->mean_slopes[j] += factor * self->slopes[j * self->count + from];
    }
    vector_scale(self->mean_slopes, 1 / partition, parameters);
    vector_fill(self->amplitudes, 0, length * (self->count * self->count + 1));
    self->line_count = 1;
    for (size_t from = 0; from < self->count; from++) {
        const double factor = boltzmann_factor(beta * self->energies[from]);
        for (size_t to = 0; to < self->count && factor > LEAST_POPULATION; to++) {
            const size_t line = from == to ? 0 : self->line_count++;
            self->line_energies[line] = self->energies[to] - self->energies[from];
            add_line(self, from, to, beta, factor / partition, self->amplitudes + line * length);
        }
    }
}

/* Sums the lines at one point of a spectrum. */
static void sum_lines(const Scattering *self, size_t point, const SmoothedLines *smoothed, double *numbers,
                      size_t width)
{
    const Curves *curves = self->job->list->curves;
    const size_t parameters = self->sector.parameter_count;
    const double per_unit = 1 / curves->energy_units[curves->curve[point]],
                 energy = curves->energies[point] -
                          curves_correction(curves, self->job->rows, point, ROW_SHIFT) * per_unit,
                 linewidth = curves_correction(curves, self->job->rows, point, ROW_LINEWIDTH) * per_unit;
    double by_offset = 0, by_width = 0;
    for (size_t line = 0; line < self->line_count; line++) {
        const double *amplitudes = self->amplitudes + line * (1 + 2 * parameters),
                     centre = self->line_energies[line] * per_unit;
        const LineShape shape = smoothed ? smoothed_line_shape(&smoothed->responses[point], centre)
                                         : line_shape(energy - centre, curves->resolutions[point], linewidth);
        if (shape.value == 0 && shape.by_width == 0)
            continue;
        numbers[0] += amplitudes[0] * shape.value;
        by_offset += amplitudes[0] * shape.by_offset;
        by_width += amplitudes[0] * shape.by_width;
        for (size_t j = 1; j <= parameters; j++)
            numbers[j] +=
                amplitudes[j] * shape.value - amplitudes[parameters + j] * shape.by_offset * per_unit;
    }
    curves_set_derivative(curves, point, ROW_SHIFT, smoothed ? 0 : -by_offset * per_unit, numbers, width);
    curves_set_derivative(curves, point, ROW_LINEWIDTH, by_width * per_unit, numbers, width);
}

bool scattering_compute(const SectorJob *job, const Assignment *assignment, const SmoothedLines *smoothed,
                        ReadingResults results, Error *error)
{
    AT_SCOPE_END(scattering_free) Scattering self = {.job = job};
    const Reading *readings = sector_job_readings(job);
    TRY(sector_job_solve(job, assignment, &self.sector, error));
    if (!self.sector.levels.order)
        return true;
    TRY(fill_tables(&self, error));
    for (size_t i = 0; comm_is_root(&self.sector.levels.eigen.grid.comm) && i < job->item.spectrum->count;
         i++) {
        if (!i || readings[i].beta != readings[i - 1].beta)
            list_lines(&self, readings[i].beta);
        sum_lines(&self, readings[i].point, smoothed, results.numbers + i * results.stride, results.width);
    }
    return true;
}
