/* Every kernel against the definition of a word, applied one element at a time. */
#include <complex.h>

#include "engine/algorithms/chebyshev.h"
#include "unit.h"

/* The loops of the AVX-512 kernel, compiled to ordinary instructions so that any processor can test them. */
#define VECTOR_BYTES 64
#define TARGET
#include "engine/sparse/kernels/list.h"
#include "engine/sparse/kernels/template.h"
static const Kernel kernel_wide = {"wide", NULL, {&loops_double, &loops_single}, &sparse_loops, &shot_loops};

enum { WORDS = 12 };

typedef struct {
    Pool pool;
    Word words[WORDS];
    double weights[WORDS];
    Stencil stencil;
    Precision precision;
    size_t lanes, size;
    double *panel, *image; /* v and K v */
    double averages[WORDS];
} KernelSample;

static void add_word_plainly(KernelSample *sample, size_t w)
{
    const Word word = sample->words[w];
    const size_t lanes = sample->lanes, parts = 1 + (size_t)sample->stencil.is_complex;
    const double complex phase =
        (const double complex[]){1, I, -1, -I}[__builtin_popcountll(word.x & word.z) % 4];
    for (size_t state = 0; state < sample->stencil.rows / parts; state++)
        for (size_t lane = 0; lane < lanes; lane++) {
            const size_t from = state * parts * lanes + lane, to = (state ^ word.x) * parts * lanes + lane;
            const double complex moved =
                phase * parity_sign(word.z & state) *
                (sample->panel[from] + (parts == 2 ? I * sample->panel[from + lanes] : 0));
            for (size_t part = 0; part < parts; part++) {
                const double value = part ? cimag(moved) : creal(moved);
                sample->image[to + part * lanes] += sample->weights[w] * value;
                sample->averages[w] += sample->panel[to + part * lanes] * value;
            }
        }
}

static bool make_sample(KernelSample *sample, int qubits, bool is_complex, Precision precision)
{
    Random random = random_stream(4, (uint64_t)qubits);
    *sample =
        (KernelSample){.precision = precision, .lanes = precision == SINGLE ? SINGLE_LANES : DOUBLE_LANES};
    for (size_t w = 1; w < WORDS; w++) {
        Word word = {random_bits(&random) >> (64 - qubits),
                     w % 3 ? random_bits(&random) >> (64 - qubits) : 0};
        word.x = w % 4 == 1 ? sample->words[w - 1].x : w == 2 ? word.x % 32 : word.x;
        word.z ^= !is_complex && word_power_of_i(word) % 2 ? word.x & -word.x : 0;
        sample->words[w] = word;
    }
    TRY(stencil_build(&sample->stencil, &sample->pool, sample->words, WORDS, qubits, is_complex,
                      STENCIL_WHOLE, &error));
    sample->size = sample->stencil.rows * sample->lanes;
    sample->panel = ALLOC(&sample->pool, double, sample->size);
    sample->image = ALLOC(&sample->pool, double, sample->size);
    TRY(pool_check(&sample->pool, &error));
    fill_randomly(sample->weights, WORDS, &random);
    fill_randomly(sample->panel, sample->size, &random);
    for (size_t w = 0; w < WORDS; w++)
        add_word_plainly(sample, w);
    return true;
}

static void *in_precision(const KernelSample *sample, const double *values, size_t count, Pool *pool)
{
    float *narrow = sample->precision == SINGLE ? ALLOC(pool, float, count) : NULL;
    for (size_t i = 0; narrow && i < count; i++)
        narrow[i] = (float)values[i];
    return narrow ? narrow : pool_copy(pool, values, count, sizeof(double));
}

/* With next and sum starting as v: next = 2 K v - v, and sum = v + 3 next + 4 v. */
static double error_of_step(const KernelSample *sample, const KernelLoops *loops)
{
    SCOPED_POOL(pool);
    double *table = ALLOC(&pool, double, sample->stencil.slot_count), worst = 0;
    stencil_fill(&sample->stencil, sample->weights, 0, table);
    const StencilStep step = {.stencil = &sample->stencil,
                              .table = in_precision(sample, table, sample->stencil.slot_count, &pool),
                              .current = in_precision(sample, sample->panel, sample->size, &pool),
                              .next = in_precision(sample, sample->panel, sample->size, &pool),
                              .sum = in_precision(sample, sample->panel, sample->size, &pool),
                              .gain = 2,
                              .previous_weight = 1,
                              .next_weight = 3,
                              .current_weight = 4};
    kernel_step(loops, &step);
    for (size_t i = 0; i < sample->size; i++) {
        const double sum = sample->precision == SINGLE ? ((float *)step.sum)[i] : ((double *)step.sum)[i];
        const double deviation = fabs(sum - 6 * sample->image[i] - 2 * sample->panel[i]);
        worst = deviation > worst || isnan(deviation) ? deviation : worst;
    }
    return worst;
}

/* Compares three steps of a recurrence whose passes are fused with the same steps taken one by one. */
static double error_of_chain(const KernelSample *sample, const KernelLoops *loops)
{
    SCOPED_POOL(pool);
    double *table = ALLOC(&pool, double, sample->stencil.slot_count), *sums[2], worst = 0;
    stencil_fill(&sample->stencil, sample->weights, 0, table);
    for (int is_fused = 0; is_fused < 2; is_fused++) {
        void *panels[] = {in_precision(sample, sample->panel, sample->size, &pool),
                          in_precision(sample, sample->image, sample->size, &pool)};
        StepChain chain = {.loops = loops};
        StencilStep step = {.stencil = &sample->stencil,
                            .table = in_precision(sample, table, sample->stencil.slot_count, &pool),
                            .sum = sums[is_fused] = ALLOC(&pool, double, sample->size),
                            .gain = 0.2,
                            .previous_weight = 1,
                            .next_weight = 0.3,
                            .current_weight = 0.4};
        for (int n = 0; n < 3; n++) {
            step.current = panels[n % 2];
            step.next = panels[(n + 1) % 2];
            is_fused ? chain_add_step(&chain, &step) : kernel_step(loops, &step);
        }
        chain_finish_steps(&chain);
    }
    for (size_t i = 0; sample->precision == SINGLE && i < sample->size; i++)
        worst = fmax(worst, fabsf(((float *)sums[0])[i] - ((float *)sums[1])[i]));
    return sample->precision == SINGLE ? worst : distance(sums[0], sums[1], sample->size);
}

static double error_of_one_vector(const KernelSample *sample)
{
    SCOPED_POOL(pool);
    const size_t rows = sample->stencil.rows;
    double *table = ALLOC(&pool, double, sample->stencil.slot_count),
           *vector = ALLOC(&pool, double, 3 * rows);
    stencil_fill(&sample->stencil, sample->weights, 0, table);
    for (size_t r = 0; r < rows; r++) {
        vector[r] = sample->panel[r * sample->lanes];
        vector[rows + r] = sample->image[r * sample->lanes];
    }
    stencil_apply(&sample->stencil, table, vector, vector + 2 * rows);
    return distance(vector + rows, vector + 2 * rows, rows);
}

static double error_of_measures(const KernelSample *sample, const KernelLoops *loops)
{
    SCOPED_POOL(pool);
    const Stencil *stencil = &sample->stencil;
    const void *panel = in_precision(sample, sample->panel, sample->size, &pool);
    double *measured = ALLOC(&pool, double, 2 * stencil->slot_count), sums[WORDS] = {0},
           lane_sums[WORDS] = {0}, by_lane[WORDS * SINGLE_LANES] = {0};
    loops->measure(stencil, panel, measured);
    stencil_collect(stencil, measured, 0, sums);
    loops->measure_lanes(stencil->words, WORDS, panel, panel, stencil->rows, by_lane);
    for (size_t i = 0; i < WORDS * sample->lanes; i++)
        lane_sums[i / sample->lanes] += stencil->words[i / sample->lanes].sign * by_lane[i];
    return (distance(sums, sample->averages, WORDS) + distance(lane_sums, sample->averages, WORDS) +
            fabs(loops->square_norm(panel, stencil->rows) - sample->averages[0])) /
           sample->averages[0];
}

/* The largest size is applied in two passes. */
START_TEST(kernels_agree_with_the_definition)
{
    const Kernel *const kernels[] = {&kernel_portable, &kernel_avx2, &kernel_avx512, &kernel_wide};
    const int qubits = (const int[]){4, 9, 17}[_i / 4];
    KernelSample sample;
    EXPECT(make_sample(&sample, qubits, _i % 2, _i / 2 % 2 ? SINGLE : DOUBLE));
    EXPECT(sample.stencil.pass_count == (qubits == 17 ? 2 : 1));
    const double tolerance = sample.precision == SINGLE ? 2e-5 : 1e-12;
    for (size_t k = 0; k < COUNT_OF(kernels); k++)
        if (kernels[k] == &kernel_wide || (kernels[k]->is_supported && kernels[k]->is_supported())) {
            EXPECT(error_of_step(&sample, kernels[k]->loops[sample.precision]) < tolerance);
            EXPECT(error_of_measures(&sample, kernels[k]->loops[sample.precision]) < tolerance);
        }
    EXPECT(error_of_chain(&sample, kernel_wide.loops[sample.precision]) < tolerance);
    EXPECT(error_of_one_vector(&sample) < 1e-12);
    pool_free(&sample.pool);
}
END_TEST

START_TEST(a_series_keeps_to_its_tail)
{
    SCOPED_POOL(pool);
    ChebyshevSeries series = {0};
    const double rate = pow(10, _i - 3);
    EXPECT(chebyshev_expand_exp(&series, &pool, rate, 1e-9, &error) && series.tail <= 1e-9);
    for (int place = 0; place <= 20; place++) {
        const double angle = M_PI * place * place / 400;
        double sum = 0;
        for (size_t n = 0; n <= series.degree; n++)
            sum += series.coefficients[n] * cos((double)n * angle);
        EXPECT_NEAR(sum, exp(rate * (cos(angle) - 1)), series.tail + 1e-12);
    }
}
END_TEST

void add_kernel_tests(TCase *tests)
{
    tcase_add_loop_test(tests, kernels_agree_with_the_definition, 0, world.size == 1 ? 12 : 8);
    tcase_add_loop_test(tests, a_series_keeps_to_its_tail, 0, 8);
}
