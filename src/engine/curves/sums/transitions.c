/* Sums over pairs of energy levels. A reading is one thermal average at one temperature.
 *
 * Let f(E) = exp(-beta E). Its divided differences at the levels a, b, c are
 *     f[a, b] = (f(E_a) - f(E_b)) / (E_a - E_b),    f[a, b, c] = (f[a, b] - f[b, c]) / (E_a - E_c).
 *
 * For an operator O, the moment M, and a small change F of H:
 *     change of tr(O f(H))   = sum of O_ab F_ba f[a, b]
 *     Kubo sum               = sum of -|M_ab|^2 f[a, b]
 *     change of the Kubo sum = sum of -2 M_ab M_bc F_ca f[a, b, c]
 *
 * In the last sum, if the levels a and c are far apart, F_ca is first divided by their gap, which leaves
 * only differences f[., .]. If they are near, f[a, b, c] is taken as the mean of f[a, a, b] and f[c, c, b].
 * So each case is one product of matrices that serves all temperatures, and nothing is divided by a small
 * gap. */
#include "engine/curves/sums/transitions.h"

#include "base/vector.h"
#include "linalg/small.h"

/* If beta * |gap| is below this, a divided difference comes from its Taylor series, with an error of
 * 1e-15. */
static const double TAYLOR_SERIES_GAP = 0.02;

/* Two levels count as near if beta * |gap| is below this at the lowest temperature. The approximation for
 * near levels then has an error of 1e-9. For far levels, the rounding error is 1e-12 times the ratio of the
 * highest to the lowest temperature. */
static const double NEAR_GAP = 1e-4;

/* The workspace for summing over pairs of levels, for readings that all measure the same operator O. The
 * pairs are taken one matrix column at a time. */
typedef struct {
    const Transitions *transitions;
    const Reading *readings;
    size_t reading_count;
    /* Below, r counts this rank's rows of a matrix in the eigenbasis, and c is the current column. */
    double *energies;          /* the energy E_r of each row's level */
    double *boltzmann_weights; /* exp(-beta (E_r - lowest E)), at [reading * rows + r] */
    double *inverse_gaps;      /* 1 / (E_r - E_c), or 0 if the energies are equal */
    double *differences;       /* the divided differences of f, at [reading * rows + r] */
    /* Element [i * rows + r] is Re(conj(O_rc) X_rc), where X is matrix number i of those given to
     * sum_over_pairs. */
    double *element_products;
    /* The result of sum_over_pairs. Element [reading * (number of matrices) + i] is the sum over r and c of
     * the divided difference times the element product of matrix i. */
    double *pair_sums;
} TransitionSum;

static void fill_inverse_gaps(const TransitionSum *self, double energy)
{
    for (size_t r = 0; r < self->transitions->observable.rows; r++)
        self->inverse_gaps[r] = self->energies[r] != energy ? 1 / (self->energies[r] - energy) : 0;
}

/* Fills differences[r] with f[c, r], or with f[c, c, r] if `is_second_order` is set. r runs over this rank's
 * rows, and c is the level whose energy is `energy`. */
static void fill_divided_differences(const TransitionSum *self, size_t reading, double energy,
                                     bool is_second_order, double *differences)
{
    const size_t rows = self->transitions->observable.rows;
    const double beta = self->readings[reading].beta,
                 *boltzmann_weights = self->boltzmann_weights + reading * rows,
                 column_weight = boltzmann_factor(beta * (energy - self->transitions->levels->lowest));
    for (size_t r = 0; r < rows; r++) {
        const double y = beta * (self->energies[r] - energy);
        if (fabs(y) < TAYLOR_SERIES_GAP) {
            const double series =
                1.0 / 2 -
                y * (1.0 / 6 - y * (1.0 / 24 - y * (1.0 / 120 - y * (1.0 / 720 - y * (1.0 / 5040)))));
            differences[r] = beta * column_weight * (is_second_order ? beta * series : y * series - 1);
        } else {
            const double first = (boltzmann_weights[r] - column_weight) * self->inverse_gaps[r];
            differences[r] = is_second_order ? (first + beta * column_weight) * self->inverse_gaps[r] : first;
        }
    }
}

/* Sets element_products[r] = Re(conj(observable_rc) other_rc) for each row r of the column c = `column`. */
static void fill_element_products(const Matrix *observable, const Matrix *other, size_t column,
                                  double *element_products)
{
    const double *left = matrix_at(observable, 0, column), *right = matrix_at(other, 0, column);
    for (size_t r = 0; r < observable->rows; r++)
        element_products[r] = observable->parts == 1
                                  ? left[r] * right[r]
                                  : left[2 * r] * right[2 * r] + left[2 * r + 1] * right[2 * r + 1];
}

/* Fills self->pair_sums. For each reading and each X in `matrices`, it sums Re(conj(O_rc) X_rc) f[c, r] over
 * the pairs of levels r, c, where O is the measured operator. With `is_second_order`, f[c, c, r] replaces
 * f[c, r]. */
static void sum_over_pairs(const TransitionSum *self, const Matrix *matrices, size_t count,
                           bool is_second_order)
{
    const Matrix *observable = &self->transitions->observable;
    const size_t rows = observable->rows;
    vector_fill(self->pair_sums, 0, self->reading_count * count);
    vector_fill(self->element_products, 0, rows * count);
    for (size_t column = 0; column < observable->columns; column++) {
        const double energy = self->transitions->levels->eigen.levels[matrix_column(observable, column)];
        fill_inverse_gaps(self, energy);
        for (size_t t = 0; t < self->reading_count; t++)
            fill_divided_differences(self, t, energy, is_second_order, self->differences + t * rows);
        for (size_t i = 0; i < count; i++)
            if (matrices[i].data)
                fill_element_products(observable, &matrices[i], column, self->element_products + i * rows);
        small_add_table(self->pair_sums, 1, self->differences, self->reading_count, self->element_products,
                        count, rows);
    }
}

void take_near_or_far(const EnergyLevels *levels, const Matrix *change, double near_gap, bool takes_near,
                      Matrix *part)
{
    const double *energies = levels->eigen.levels;
    const size_t rows = change->rows, last = change->parts - 1;
    for (size_t column = 0; column < change->columns; column++) {
        const double energy = energies[matrix_column(change, column)], *from = matrix_at(change, 0, column);
        double *to = matrix_at(part, 0, column);
        for (size_t row = 0; row < rows; row++, from += last + 1, to += last + 1) {
            const double gap = energy - energies[matrix_row(change, row)], factor = fabs(gap) <= near_gap
                                                                                        ? takes_near
                                                                                    : takes_near ? 0
                                                                                                 : 1 / gap;
            to[0] = factor * from[0];
            to[last] = factor * from[last];
        }
    }
}

/* Adds the Kubo sum of each reading, and its derivatives by the couplings. `scratch_matrices` has a matrix
 * for each coupling. */
static void add_kubo_sums(Transitions *self, const TransitionSum *sum, Matrix *scratch_matrices, double *sums)
{
    const size_t sum_length = self->sum_length, count = self->parameter_count;
    double *kubo = sums + 2 * sum_length;
    sum_over_pairs(sum, &self->observable, 1, false);
    for (size_t t = 0; t < sum->reading_count; t++)
        kubo[t * SUMS_PER_READING * sum_length] -= sum->pair_sums[t];
    for (int takes_near = 0; count && takes_near < 2; takes_near++) {
        for (size_t j = 0; j < count; j++)
            if (scratch_matrices[j].data) {
                take_near_or_far(self->levels, &self->parameter_matrices[j],
                                 NEAR_GAP / sum->readings[sum->reading_count - 1].beta, takes_near,
                                 &self->spare);
                matrix_multiply(&scratch_matrices[j], &self->observable, AS_IS, &self->spare, AS_IS);
            }
        sum_over_pairs(sum, scratch_matrices, count, takes_near);
        for (size_t t = 0; t < sum->reading_count; t++)
            vector_add(kubo + t * SUMS_PER_READING * sum_length + 1, takes_near ? -2 : -4,
                       sum->pair_sums + t * count, count);
    }
}

/* Adds the derivatives of tr(O exp(-beta H)) that come from the change of H with each free parameter. For a
 * susceptibility, it also adds the derivative of the Kubo sum by each g factor. */
static void add_average_derivatives(const Transitions *self, const TransitionSum *sum, double *sums)
{
    sum_over_pairs(sum, self->parameter_matrices, self->parameter_count, false);
    const double *pair_sums = sum->pair_sums;
    for (size_t t = 0; t < sum->reading_count; t++, sums += SUMS_PER_READING * self->sum_length)
        for (size_t j = 0; j < self->parameter_count; j++, pair_sums++) {
            sums[self->sum_length + 1 + j] += self->parameters[j].prefactor * *pair_sums;
            if (self->parameters[j].is_g_factor && sum->readings->observable == OBSERVE_RESPONSE)
                sums[2 * self->sum_length + 1 + j] += 2 * *pair_sums;
        }
}

bool transitions_open(Transitions *self, Error *error)
{
    const EnergyLevels *levels = self->levels;
    self->observable = matrix_like(&levels->eigen.vectors, &self->pool);
    self->spare = matrix_like(&levels->eigen.vectors, &self->pool);
    self->parameter_matrices = ALLOC(&self->pool, Matrix, self->parameter_count);
    for (size_t j = 0; self->parameter_matrices && !self->goes_by_temperature && j < self->parameter_count;
         j++)
        if (!levels_combination_is_zero(levels, self->parameters[j].combination))
            self->parameter_matrices[j] = matrix_like(&levels->eigen.vectors, &self->pool);
    TRY(comm_agree(&levels->eigen.grid.comm, pool_check(&self->pool, error), error));
    for (size_t j = 0; j < self->parameter_count; j++)
        if (self->parameter_matrices[j].data)
            eigensystem_transform(&levels->eigen, self->parameters[j].combination,
                                  &self->parameter_matrices[j], &self->spare);
    return true;
}

/* Collective. Allocates the workspace for these readings, and fills in the energies and the Boltzmann
 * weights. It also checks the pool's earlier allocations. */
static bool open_sum(TransitionSum *sum, const Transitions *self, const Reading *readings, size_t count,
                     Pool *pool, Error *error)
{
    const EnergyLevels *levels = self->levels;
    const size_t rows = self->observable.rows, matrices = size_max(self->parameter_count, 1);
    *sum = (TransitionSum){self,
                           readings,
                           count,
                           ALLOC(pool, double, rows),
                           ALLOC(pool, double, rows *count),
                           ALLOC(pool, double, rows),
                           ALLOC(pool, double, rows *count),
                           ALLOC(pool, double, rows *matrices),
                           ALLOC(pool, double, count *matrices)};
    TRY(comm_agree(&levels->eigen.grid.comm, pool_check(pool, error), error));
    for (size_t r = 0; r < rows; r++) {
        sum->energies[r] = levels->eigen.levels[matrix_row(&self->observable, r)];
        for (size_t t = 0; t < count; t++)
            sum->boltzmann_weights[t * rows + r] =
                boltzmann_factor(readings[t].beta * (sum->energies[r] - levels->lowest));
    }
    return true;
}

bool transitions_add(Transitions *self, LinearCombination observable, const Reading *readings, size_t count,
                     double *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const EnergyLevels *levels = self->levels;
    const bool is_kubo = readings->observable == OBSERVE_RESPONSE;
    TransitionSum sum;
    Matrix *scratch_matrices = ALLOC(&scratch, Matrix, self->parameter_count);
    for (size_t j = 0; scratch_matrices && is_kubo && j < self->parameter_count; j++)
        if (self->parameter_matrices[j].data && !self->parameters[j].is_g_factor)
            scratch_matrices[j] = matrix_like(&self->observable, &scratch);
    TRY(open_sum(&sum, self, readings, count, &scratch, error));
    eigensystem_transform(&levels->eigen, observable, &self->observable, &self->spare);
    if (self->parameter_count)
        add_average_derivatives(self, &sum, sums);
    if (is_kubo)
        add_kubo_sums(self, &sum, scratch_matrices, sums);
    return true;
}

/* Sets `result` to the change of exp(-beta H) by an operator F, which is F_ab f[a, b] in the eigenbasis. It
 * is transformed back to the sector's own basis. The beta is that of this reading of `sum`. */
static void differentiate_state(Transitions *self, const TransitionSum *sum, size_t reading,
                                const Matrix *change, Matrix *result)
{
    const Eigensystem *eigen = &self->levels->eigen;
    for (size_t column = 0; column < change->columns; column++) {
        const double energy = eigen->levels[matrix_column(change, column)];
        fill_inverse_gaps(sum, energy);
        fill_divided_differences(sum, reading, energy, false, sum->differences);
        const double *from = matrix_at(change, 0, column);
        double *to = matrix_at(result, 0, column);
        for (size_t row = 0; row < change->rows; row++)
            for (size_t part = 0; part < change->parts; part++)
                *to++ = *from++ * sum->differences[row];
    }
    matrix_multiply(&self->spare, &eigen->vectors, AS_IS, result, AS_IS);
    matrix_multiply(result, &self->spare, AS_IS, &eigen->vectors, ADJOINT);
}

bool transitions_add_through_state(Transitions *self, double beta, const Reading *readings, size_t count,
                                   double *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const Sector *sector = &self->levels->sector;
    TransitionSum sum;
    const Reading at_beta = {.beta = beta};
    TRY(open_sum(&sum, self, &at_beta, 1, &scratch, error));
    for (size_t j = 0; j < self->parameter_count; j++) {
        if (!self->parameter_matrices[j].data)
            continue;
        differentiate_state(self, &sum, 0, &self->parameter_matrices[j], &self->observable);
        for (size_t i = 0; i < count; i++) {
            if (readings[i].observable != OBSERVE_TERM || readings[i].beta != beta)
                continue;
            matrix_zero(&self->spare);
            sector->back_end->add_to_matrix(sector, reading_operator(&readings[i], self->levels->blocks), 1,
                                            &self->spare);
            sums[(i * SUMS_PER_READING + 1) * self->sum_length + 1 + j] +=
                self->parameters[j].prefactor *
                vector_dot(self->spare.data, self->observable.data, matrix_size(&self->spare));
        }
    }
    return true;
}

/* The sum of O_ab F_ba f[a, b] is symmetric in O and F, so it is the trace of F with the change of exp(-beta
 * H) by O. */
bool transitions_add_by_temperature(Transitions *self, LinearCombination observable, const Reading *readings,
                                    size_t count, double *sums, Error *error)
{
    SCOPED_POOL(scratch);
    const Eigensystem *eigen = &self->levels->eigen;
    TransitionSum sum;
    Matrix *changes = ALLOC(&scratch, Matrix, count);
    for (size_t t = 0; changes && t < count; t++)
        changes[t] = matrix_like(&self->observable, &scratch);
    TRY(open_sum(&sum, self, readings, count, &scratch, error));
    eigensystem_transform(eigen, observable, &self->observable, &self->spare);
    for (size_t t = 0; t < count; t++)
        differentiate_state(self, &sum, t, &self->observable, &changes[t]);
    for (size_t j = 0; j < self->parameter_count; j++) {
        matrix_zero(&self->spare);
        eigensystem_add_operator(eigen, self->parameters[j].combination, &self->spare);
        for (size_t t = 0; t < count; t++)
            sums[(t * SUMS_PER_READING + 1) * self->sum_length + 1 + j] +=
                self->parameters[j].prefactor *
                small_dot(self->spare.data, changes[t].data, matrix_size(&self->spare));
    }
    return true;
}
