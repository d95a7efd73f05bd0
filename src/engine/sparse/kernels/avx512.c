/* The inner loops for x86 processors with AVX-512, whose registers have 64 bytes. */
#include "engine/sparse/kernels/kernel.h"

#ifdef __x86_64__
#define VECTOR_BYTES 64
#define TARGET __attribute__((target("avx512f,fma")))
#include "engine/sparse/kernels/template.h"

static bool is_supported(void)
{
    return __builtin_cpu_supports("avx512f");
}

const Kernel kernel_avx512 = {
    "avx512", is_supported, {&loops_double, &loops_single}, &sparse_loops, &shot_loops};
#else
const Kernel kernel_avx512 = {.name = "avx512"};
#endif
