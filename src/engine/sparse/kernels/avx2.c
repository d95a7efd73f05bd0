/* The inner loops for x86 processors with AVX2 and FMA, whose registers have 32 bytes. */
#include "engine/sparse/kernels/kernel.h"

#ifdef __x86_64__
#define VECTOR_BYTES 32
#define TARGET __attribute__((target("avx2,fma")))
#include "engine/sparse/kernels/template.h"

static bool is_supported(void)
{
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
}

const Kernel kernel_avx2 = {"avx2", is_supported, {&loops_double, &loops_single}, &sparse_loops, &shot_loops};
#else
const Kernel kernel_avx2 = {.name = "avx2"};
#endif
