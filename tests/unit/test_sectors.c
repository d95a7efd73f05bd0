/* Both back ends of engine/sector/sector.h, and the algorithms over them, against a plain dense matrix of the
 * whole Hilbert space. Each test loops over the back ends and over three rings of spins 1/2. */
#include <complex.h>

#include "engine/algorithms/spectral_bounds.h"
#include "engine/algorithms/thermal/dense_trace.h"
#include "engine/algorithms/thermal/series_trace.h"
#include "engine/sector/block_sector.h"
#include "engine/sector/pauli_sector.h"
#include "engine/sparse/kernels/list.h"
#include "unit.h"

enum { SITES = 7, STATES = 1 << SITES, TERMS = 4, RINGS = 3, CASES = 2 * RINGS };
enum { REAL_RING, CHIRAL_RING, DISORDERED_RING }; /* the last is chiral too, and has no translations */

static const double lambda[TERMS] = {0.3, -0.4, 0.25, 0.2};

/* A ring in the form of one back end, and as plain matrices. */
typedef struct {
    Pool pool;
    Problem problem;
    double complex (*plain_terms)[STATES][STATES];
    const Kernel *kernel;
    Algebra algebra;
    Magnet magnet;
    BlockStore store;
    double *weights;
} TestRing;

static void ring_free(TestRing *ring)
{
    block_store_close(&ring->store);
    magnet_free(&ring->magnet);
    algebra_free(&ring->algebra);
    pool_free(&ring->pool);
}

/* Adds a product of two Pauli matrices, on a site and the next, to term j. */
static bool add_bond(TestRing *ring, size_t j, double weight, const char *letters, int site)
{
    const int sites[] = {site, (site + 1) % SITES};
    for (size_t from = 0; from < STATES; from++) {
        size_t to = from;
        double complex element = weight;
        for (int i = 0; i < 2; i++) {
            const double z = from >> sites[i] & 1 ? -1 : 1;
            element *= letters[i] == 'Z' ? z : letters[i] == 'Y' ? I * z : 1;
            to ^= (size_t)(letters[i] == 'X' || letters[i] == 'Y') << sites[i];
        }
        ring->plain_terms[j][to][from] += element;
    }
    Pauli pauli = pauli_on_site(letters[0], sites[0]);
    const Pauli next = pauli_on_site(letters[1], sites[1]);
    pauli_multiply(&pauli, &next);
    return terms_extend(&ring->problem.terms, &ring->pool, weight, &pauli, &error);
}

/* The terms are X X + Y Y, Z Z, Z, and in a chiral ring X Y - Y X, each summed over the sites. */
static bool add_terms(TestRing *ring, int kind)
{
    const char *letters[TERMS][2] = {{"XX", "YY"}, {"ZZ"}, {"ZI"}, {"XY", "YX"}};
    if (kind == REAL_RING)
        memcpy(letters[3], letters[0], sizeof letters[3]);
    for (size_t j = 0; j < TERMS; j++) {
        TRY(terms_begin(&ring->problem.terms, &ring->pool, &error));
        for (int site = 0; site < SITES; site++) {
            const double weight = kind == DISORDERED_RING ? cos(site + (double)j) : 1;
            TRY(add_bond(ring, j, weight, letters[j][0], site));
            TRY(!letters[j][1] ||
                add_bond(ring, j, j == 3 && kind != REAL_RING ? -weight : weight, letters[j][1], site));
        }
    }
    return true;
}

static bool ring_open(TestRing *ring, int test_case)
{
    *ring = (TestRing){.problem = {.direction = DIRECTION_INVERSE,
                                   .divergence = &divergence_kl,
                                   .count = TERMS,
                                   .targets = lambda,
                                   .sites = SITES,
                                   .beta = 1}};
    ring->plain_terms = pool_alloc(&ring->pool, TERMS, sizeof *ring->plain_terms);
    ring->weights = ALLOC(&ring->pool, double, 100);
    TRY(pool_check(&ring->pool, &error) && add_terms(ring, test_case % RINGS) &&
        kernel_find("auto", &ring->kernel, &error));
    if (test_case < RINGS) {
        TRY(algebra_build(&ring->algebra, &ring->problem, true, &error));
        algebra_weights(&ring->algebra, lambda, ring->weights);
        return true;
    }
    TRY(magnet_open(&ring->magnet, &ring->problem, true, &error) &&
        magnet_complete(&ring->magnet, &(TermList){0}, &error));
    magnet_weights(&ring->magnet, lambda, ring->weights);
    return block_store_open(&ring->store, &ring->magnet, 0, &error);
}

static bool open_sector(TestRing *ring, Comm comm, Sector *sector)
{
    const Algebra *algebra = &ring->algebra;
    const PauliSectorSetup setup = {.algebra = algebra,
                                    .weights = ring->weights,
                                    .measured_count = algebra->active,
                                    .kernel = ring->kernel,
                                    .qubits = algebra->frame.qubits,
                                    .sector_bits = algebra->frame.bits - algebra->frame.qubits,
                                    .comm = comm,
                                    .uses = PAULI_STEPS | PAULI_APPLY_AMONG_STEPS | PAULI_LANES |
                                            (comm.size > 1 ? 0 : PAULI_REACH | PAULI_TOTALS)};
    return algebra->active ? pauli_sector_open(sector, &setup, &error)
                           : block_sector_open(sector, &ring->store, ring->kernel->sparse, ring->weights,
                                               ring->magnet.count, &error);
}

typedef struct {
    double log_z, values[TERMS];
    double variance;              /* of K */
    double hessian[TERMS][TERMS]; /* of Z, divided by Z */
} ThermalValues;

/* By the Taylor series of exp K, applied to each basis state. */
static ThermalValues plain_values(const TestRing *ring, const double *couplings)
{
    ThermalValues plain = {0};
    double traces[60] = {0}; /* of K^n / n! */
    for (size_t state = 0; state < STATES; state++) {
        double complex power[STATES] = {0};
        power[state] = 1;
        for (size_t n = 0; n < COUNT_OF(traces); n++) {
            double complex next[STATES] = {0};
            traces[n] += creal(power[state]);
            for (size_t from = 0; from < STATES; from++)
                for (size_t j = 0; power[from] != 0 && j < TERMS; j++) {
                    plain.values[j] += creal(ring->plain_terms[j][state][from] * power[from]);
                    /* A term changes nothing, or flips two neighbours. */
                    for (int site = 0; site <= SITES; site++) {
                        const size_t to = site < SITES ? from ^ 1U << site ^ 1U << (site + 1) % SITES : from;
                        next[to] +=
                            couplings[j] / (double)(n + 1) * ring->plain_terms[j][to][from] * power[from];
                    }
                }
            memcpy(power, next, sizeof power);
        }
    }
    double z = 0, second = 0;
    for (size_t n = 0; n < COUNT_OF(traces); n++) {
        z += traces[n];
        second += (double)n * ((double)n - 1) * traces[n];
    }
    vector_scale(plain.values, 1 / z, TERMS);
    plain.log_z = log(z);
    plain.variance = second / z - pow(vector_dot(couplings, plain.values, TERMS), 2);
    return plain;
}

static bool open_sums(ThermalSums *sums, const Sector *sector, size_t hessian, size_t samples, Pool *pool)
{
    return thermal_sums_open(sums, pool, sector->measured_count, hessian, samples, &error);
}

static ThermalValues read_sums(const ThermalSums *sums, const OperatorExpansions *terms)
{
    const double z = sums->operators[0];
    ThermalValues found = {.log_z = sums->shift + log(z),
                           .variance =
                               sums->moments[SECOND_MOMENT] / z - pow(sums->moments[FIRST_MOMENT] / z, 2)};
    expansions_values(terms, sums->operators, found.values);
    vector_scale(found.values, 1 / z, TERMS);
    for (size_t i = 0; sums->hessian && i < (size_t)TERMS * TERMS; i++)
        found.hessian[i / TERMS][i % TERMS] = sums->hessian[i] / z;
    return found;
}

static double deviation(const ThermalValues *one, const ThermalValues *other)
{
    return fabs(one->log_z - other->log_z) + distance(one->values, other->values, TERMS) +
           fabs(one->variance - other->variance);
}

/* The eigenvalues and eigenvectors come from add_to_matrix, so this also tests the matrices. The Hessian is
 * taken in each of its three ways. */
START_TEST(diagonalising_gives_the_plain_trace)
{
    AT_SCOPE_END(ring_free) TestRing ring;
    AT_SCOPE_END(sector_close) Sector sector = {0};
    AT_SCOPE_END(grid_close) Grid grid = GRID_ALONE;
    EXPECT(ring_open(&ring, _i) && open_sector(&ring, COMM_ALONE, &sector));
    EXPECT(grid_open(&grid, &world, (GridShape){world.size == 4 ? 2 : 1, world.size == 4 ? 2 : world.size, 2},
                     &error));
    const Grid of_root = comm_is_root(&world) ? GRID_ALONE : (Grid){0};
    const ThermalValues plain = plain_values(&ring, lambda);
    double shifted[TERMS], column[TERMS];
    vector_copy(shifted, lambda, TERMS);
    shifted[3] += 1e-5;
    const ThermalValues above = plain_values(&ring, shifted);
    shifted[3] -= 2e-5;
    const ThermalValues below = plain_values(&ring, shifted);
    for (size_t j = 0; j < TERMS; j++)
        column[j] = (above.values[j] - below.values[j]) / 2e-5 + plain.values[j] * plain.values[3];

    const HessianSampling ways[] = {{0, false}, {STATES, false}, {STATES, true}};
    for (size_t way = 0; way < (_i < RINGS ? 2 : 3); way++) {
        ThermalSums sums;
        EXPECT(open_sums(&sums, &sector, (size_t)TERMS * TERMS, 0, &ring.pool));
        thermal_sums_raise_shift(&sums, 5.0 * world.rank); /* as if the ranks had done other sectors before */
        for (size_t number = 0; number < sector.sector_count; number++) {
            EXPECT(sector_select(&sector, number, &error));
            EXPECT(!sector.order || dense_trace_add(&sector, sector.order >= 8 ? grid : of_root,
                                                    &eigensolver_scalapack, ways[way], &sums, &error));
        }
        EXPECT(thermal_sums_reduce(&sums, &world, &error) && !sums.is_hessian_sampled);
        const ThermalValues found = read_sums(&sums, sector.terms);
        EXPECT(deviation(&found, &plain) < 1e-11);
        EXPECT(distance(found.hessian[3], column, TERMS) < 1e-7);
    }
}
END_TEST

/* image = matrix times one lane of a panel. */
static bool multiply_lane(const Matrix *matrix, const double *panel, size_t lane, double *image)
{
    double vector[2 * STATES];
    for (size_t row = 0; row < matrix->order * matrix->parts; row++)
        vector[row] = panel[row * DOUBLE_LANES + lane];
    return matrix_apply(matrix, AS_IS, vector, image, &error);
}

static double lane_distance(const double *panel, size_t lane, const double *vector, size_t rows)
{
    double sum = 0;
    for (size_t row = 0; row < rows; row++)
        sum += fabs(panel[row * DOUBLE_LANES + lane] - vector[row]);
    return sum;
}

/* The sum of the errors of a step, and of K on one vector, against the matrix of K. */
static double error_of_exponent(Sector *sector, Matrix *matrix, double **panels)
{
    const size_t rows = sector->rows, lane = 5;
    const double half = bounds_half_width(sector->bounds), centre = sector->bounds.top - half;
    double vector[2 * STATES], product[2 * STATES], image[2 * STATES], next[2 * STATES], sum[2 * STATES];
    matrix_zero(matrix);
    for (size_t o = 1; o < sector->active_count; o++)
        sector->back_end->add_to_matrix(sector, o, sector->weights[o], matrix);
    if (!multiply_lane(matrix, panels[0], lane, product))
        return NAN;
    for (size_t row = 0; row < rows; row++) {
        const size_t at = row * DOUBLE_LANES + lane;
        vector[row] = panels[0][at];
        next[row] = 2 * 0.7 * (product[row] - centre * vector[row]) / half - 0.6 * panels[1][at];
        sum[row] = panels[2][at] + 0.5 * next[row] + 0.4 * vector[row];
    }
    sector->back_end->apply_exponent(sector, vector, image);
    sector_step(sector, &(RecurrenceStep){panels[0], panels[1], panels[2], 0.7, 0.6, 0.5, 0.4, 0, 0});
    return distance(image, product, rows) +
           half * (lane_distance(panels[1], lane, next, rows) + lane_distance(panels[2], lane, sum, rows));
}

/* The same for applying and measuring term j. */
static double error_of_term(Sector *sector, size_t j, Matrix *matrix, double **panels)
{
    const TermExpansion term = sector_term(sector, j);
    _Alignas(ROW_BYTES) double values[100 * DOUBLE_LANES];
    double totals[100] = {0}, product[2 * STATES], errors = 0, total = 0;
    matrix_zero(matrix);
    for (size_t p = 0; p < term.count; p++)
        sector->back_end->add_to_matrix(sector, term.operators[p], term.weights[p], matrix);
    sector->back_end->apply_term(sector, j, panels[0], panels[1]);
    sector->back_end->measure_lanes(sector, panels[0], values);
    sector->back_end->measure_totals(sector, panels[0], totals);
    sector_flush_totals(sector, totals);
    for (size_t lane = 0; lane < DOUBLE_LANES; lane++) {
        if (!multiply_lane(matrix, panels[0], lane, product))
            return NAN;
        double average = 0;
        for (size_t row = 0; row < sector->rows; row++)
            average += panels[0][row * DOUBLE_LANES + lane] * product[row];
        total += average;
        for (size_t p = 0; p < term.count; p++)
            average -= term.weights[p] * values[(size_t)term.operators[p] * DOUBLE_LANES + lane];
        errors += fabs(average) + lane_distance(panels[1], lane, product, sector->rows);
    }
    for (size_t p = 0; p < term.count; p++)
        total -= term.weights[p] * totals[term.operators[p]];
    return errors + fabs(total) + fabs(totals[0] - sector->back_end->square_norm(sector, panels[0]));
}

/* The same for one vector into the lanes of a panel in the lowest precision, against apply_term. */
static double error_of_terms_to_lanes(Sector *sector, double **panels)
{
    const double factors[TERMS] = {1, 2, 3, 4};
    const bool is_single = sector->back_end->lowest_precision == SINGLE;
    float vector[2 * STATES];
    double errors = 0;
    for (size_t row = 0; row < sector->rows; row++)
        vector[row] = (float)panels[0][row * DOUBLE_LANES];
    memset(panels[2], 0, sector->rows * ROW_BYTES);
    sector->back_end->apply_terms_to_lanes(sector, (Range){1, TERMS}, factors, vector, panels[2]);
    for (size_t j = 1; j < TERMS; j++) {
        sector->back_end->apply_term(sector, j, panels[0], panels[1]);
        for (size_t row = 0; row < sector->rows; row++)
            errors += fabs(factors[j] * panels[1][row * DOUBLE_LANES] -
                           (is_single ? ((const float *)panels[2])[row * SINGLE_LANES + j - 1]
                                      : panels[2][row * DOUBLE_LANES + j - 1]));
    }
    return errors / (double)sector->rows;
}

START_TEST(panels_agree_with_the_matrices)
{
    AT_SCOPE_END(ring_free) TestRing ring;
    AT_SCOPE_END(sector_close) Sector sector = {0};
    const Grid alone = GRID_ALONE;
    Random random = random_stream(7, 0);
    double states = 0;
    bool has_complex = false;
    EXPECT(ring_open(&ring, _i) && open_sector(&ring, COMM_ALONE, &sector) && sector.sector_count > 1);
    for (size_t number = 0; number < sector.sector_count; number++) {
        EXPECT(sector_select(&sector, number, &error));
        if (!sector.order)
            continue;
        states += sector.multiplicity * (double)sector.order;
        has_complex |= sector.parts == 2;
        const Matrix layout = matrix_layout(&alone, sector.order, sector.parts == 2);
        Matrix matrix = matrix_like(&layout, &ring.pool);
        double *panels[3];
        for (size_t i = 0; i < COUNT_OF(panels); i++)
            panels[i] = pool_alloc(&ring.pool, sector.rows, ROW_BYTES);
        EXPECT(pool_check(&ring.pool, &error) && sector.back_end->build_exponent(&sector, &error));
        for (size_t i = 0; i < COUNT_OF(panels); i++)
            fill_randomly(panels[i], sector.rows * DOUBLE_LANES, &random);
        sector_prepare_steps(&sector, DOUBLE);
        EXPECT(error_of_exponent(&sector, &matrix, panels) < 1e-11);
        for (size_t j = 0; j < TERMS; j++)
            EXPECT(error_of_term(&sector, j, &matrix, panels) < 1e-10);
        EXPECT(error_of_terms_to_lanes(&sector, panels) < 1e-5);
    }
    EXPECT(states == STATES && (_i % RINGS == CHIRAL_RING || has_complex == (_i % RINGS == DISORDERED_RING)));
}
END_TEST

typedef struct {
    const double *eigenvector;
    size_t rows, stride, visits;
    double angle, errors;
} PolynomialCheck;

/* T_n(cos angle) = cos(n angle) */
static void check_polynomial(void *context, size_t n, const void *polynomial)
{
    PolynomialCheck *check = context;
    check->visits++;
    for (size_t row = 0; row < check->rows; row++)
        check->errors += fabs(((const double *)polynomial)[row * check->stride] -
                              cos((double)n * check->angle) * check->eigenvector[row]);
}

/* Runs the recurrence from an eigenvector, in lane 0 of a panel or alone. */
static bool recur_from(Sector *sector, PolynomialCheck *check, void **panels)
{
    memset(panels[0], 0, sector->rows * ROW_BYTES);
    for (size_t row = 0; row < sector->rows; row++)
        ((double *)panels[0])[row * check->stride] = check->eigenvector[row];
    sector_prepare_steps(sector, DOUBLE);
    return chebyshev_recur(sector,
                           &(ChebyshevRecurrence){.degree = 20,
                                                  .start = panels[0],
                                                  .spare = panels[1],
                                                  .square_norm = 1,
                                                  .vector_work = check->stride == 1 ? panels[2] : NULL,
                                                  .visit = check_polynomial,
                                                  .context = check});
}

START_TEST(the_recurrence_gives_chebyshev_polynomials_within_the_bounds)
{
    AT_SCOPE_END(ring_free) TestRing ring;
    AT_SCOPE_END(sector_close) Sector sector = {0};
    EXPECT(ring_open(&ring, _i) && open_sector(&ring, COMM_ALONE, &sector));
    for (size_t number = 0; sector.number == NO_SECTOR || sector.order < 3; number++)
        EXPECT(number < sector.sector_count && sector_select(&sector, number, &error));
    Eigensystem eigen = {.sector = &sector, .grid = GRID_ALONE};
    void *panels[3];
    sector_alloc_panels(&sector, panels, COUNT_OF(panels), &eigen.pool);
    EXPECT(eigensystem_solve(&eigen, (LinearCombination){0, sector.active_count, sector.weights}, true,
                             &error) &&
           sector.back_end->build_exponent(&sector, &error) &&
           spectral_bounds_tighten(&sector, panels[0], &error));
    const double lowest = eigen.levels[0], highest = eigen.levels[sector.order - 1],
                 half = bounds_half_width(sector.bounds);
    EXPECT(sector.bounds.bottom <= lowest && highest <= sector.bounds.top &&
           half < 0.55 * (highest - lowest));
    for (size_t stride = 1; stride <= DOUBLE_LANES; stride *= DOUBLE_LANES) {
        PolynomialCheck check = {.eigenvector = eigen.vectors.data,
                                 .rows = sector.rows,
                                 .stride = stride,
                                 .angle = acos((lowest - sector.bounds.top) / half + 1)};
        EXPECT(recur_from(&sector, &check, panels) && check.visits == 21 && check.errors < 1e-10);
        sector.bounds.bottom += half / 2;
        EXPECT(!recur_from(&sector, &check, panels));
        sector.bounds.bottom -= half / 2;
    }
    pool_free(&eigen.pool);
}
END_TEST

/* Ranks that do not share rows take the sectors in turn. */
static bool sum_series(TestRing *ring, Comm sharing, size_t samples, double accuracy, ThermalValues *found)
{
    SCOPED_POOL(pool);
    const Plan plan = {.samples = samples};
    Trace trace = {.seed = 3, .request = {.wants = WANT_VARIANCE, .accuracy = accuracy}, .plan = &plan};
    ThermalSums sums;
    trace.sums = &sums;
    SeriesTrace series = {.trace = &trace};
    bool success = open_sector(ring, sharing, &series.sector) &&
                   open_sums(&sums, &series.sector, 0, samples * (TERMS + 1), &pool);
    const OperatorExpansions *terms = series.sector.terms;
    trace.sampled = samples ? terms : NULL;
    for (size_t number = 0; success && number < series.sector.sector_count; number++)
        if (sharing.size > 1 || number % (size_t)world.size == (size_t)world.rank)
            success = series_trace_select(&series, number, &error) &&
                      series_trace_add(
                          &series, (Range){0, samples && series.sector.order ? samples : series.sector.order},
                          &error);
    series_trace_close(&series);
    TRY(comm_agree(&world, success, &error) && thermal_sums_reduce(&sums, &world, &error));
    *found = read_sums(&sums, terms);
    return thermal_sums_are_valid(&sums);
}

START_TEST(a_series_gives_the_plain_trace)
{
    AT_SCOPE_END(ring_free) TestRing ring;
    ThermalValues found = {0}, shared = {0};
    EXPECT(ring_open(&ring, _i));
    const ThermalValues plain = plain_values(&ring, lambda);
    EXPECT(sum_series(&ring, COMM_ALONE, 0, 0, &found) && deviation(&found, &plain) < 1e-11);
    EXPECT(sum_series(&ring, COMM_ALONE, 0, 1e-4, &found) && deviation(&found, &plain) < 1e-3);
    EXPECT(sum_series(&ring, COMM_ALONE, 1003, 0, &found) && deviation(&found, &plain) < 0.2);
    /* Each rank draws its random signs 64 at a time, so it needs as many rows. */
    if (_i >= RINGS || _i == REAL_RING || world.size != 2)
        return;
    EXPECT(sum_series(&ring, world, 1003, 0, &shared) && deviation(&shared, &found) < 1e-11);
}
END_TEST

void add_sector_tests(TCase *tests)
{
    tcase_add_loop_test(tests, diagonalising_gives_the_plain_trace, 0, CASES);
    tcase_add_loop_test(tests, panels_agree_with_the_matrices, 0, CASES);
    tcase_add_loop_test(tests, the_recurrence_gives_chebyshev_polynomials_within_the_bounds, 0, CASES);
    tcase_add_loop_test(tests, a_series_gives_the_plain_trace, 0, CASES);
}
