#include <math.h>
#include <stdio.h>

#include "base/host.h"
#include "bench.h"
#include "engine/sparse/kernels/kernel.h"
#include "engine/sparse/kernels/list.h"
#include "model/symmetry/algebra.h"

enum { CHAINS = 12, ROUNDS = 50000, DEGREE = 16 };

/* Defines a function that gives the flops a second of independent multiply-adds on registers of this width.
 */
#define DEFINE_PEAK(name, bytes, attributes)                                                    \
    attributes static double name(void)                                                         \
    {                                                                                           \
        typedef double Vector __attribute__((vector_size(bytes)));                              \
        static volatile Vector seed;                                                            \
        Vector sums[CHAINS];                                                                    \
        const Vector factor = seed, addend = seed;                                              \
        for (int chain = 0; chain < CHAINS; chain++)                                            \
            sums[chain] = seed;                                                                 \
        const double start = host_seconds();                                                    \
        for (int round = 0; round < ROUNDS; round++)                                            \
            _Pragma("GCC unroll 12") for (int chain = 0; chain < CHAINS; chain++) sums[chain] = \
                sums[chain] * factor + addend;                                                  \
        for (int chain = 0; chain < CHAINS; chain++)                                            \
            seed = sums[chain];                                                                 \
        return 2.0 * ROUNDS * CHAINS * (bytes) / sizeof(double) / (host_seconds() - start);     \
    }

DEFINE_PEAK(peak_portable, 16, )
#ifdef __x86_64__
DEFINE_PEAK(peak_avx2, 32, __attribute__((target("avx2,fma"))))
DEFINE_PEAK(peak_avx512, 64, __attribute__((target("avx512f"))))
#endif

static double peak_of(const Kernel *kernel)
{
#ifdef __x86_64__
    if (kernel != &kernel_portable)
        return kernel == &kernel_avx2 ? peak_avx2() : peak_avx512();
#endif
    return peak_portable();
}

bool measure_kernel(const Comm *comm, Problem *problem, const char *name, Error *error)
{
    (void)comm;
    SCOPED_POOL(pool);
    AT_SCOPE_END(algebra_free) Algebra algebra;
    const Kernel *kernel;
    Stencil stencil;
    TRY(algebra_build(&algebra, problem, true, error) && kernel_find(name, &kernel, error) &&
        stencil_build(&stencil, &pool, algebra.set.words, algebra.active, algebra.frame.qubits,
                      !algebra.is_real, STENCIL_WHOLE, error));
    char *panels = pool_alloc(&pool, 2 * stencil.rows + 20, ROW_BYTES);
    StencilStep step = {.stencil = &stencil,
                        .table = ALLOC(&pool, double, stencil.slot_count),
                        .gain = 1,
                        .previous_weight = 1};
    TRY(pool_check(&pool, error));
    double fastest = INFINITY, peak = 0;
    host_prefer_huge_pages(panels, 2 * stencil.rows * ROW_BYTES);
    for (size_t round = 0; round < 4 + (1 << 21) / stencil.rows; round++) {
        StepChain chain = {.loops = kernel->loops[DOUBLE]};
        const double start = host_seconds();
        for (size_t n = 0; n < DEGREE; n++) {
            step.current = panels + n % 2 * (stencil.rows + 20) * ROW_BYTES;
            step.next = panels + (n + 1) % 2 * (stencil.rows + 20) * ROW_BYTES;
            chain_add_step(&chain, &step);
        }
        chain_finish_steps(&chain);
        fastest = fmin(fastest, (host_seconds() - start) / DEGREE);
        peak = fmax(peak, peak_of(kernel));
    }
    printf("%g %g\n", (double)(stencil.rows * DOUBLE_LANES * (2 * stencil.group_count + 3)) / fastest, peak);
    return true;
}
