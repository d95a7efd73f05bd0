/* The inner loops for registers of 16 bytes, which every 64-bit processor has. */
#define VECTOR_BYTES 16
#define TARGET
#include "engine/sparse/kernels/template.h"

static bool is_supported(void)
{
    return true;
}

const Kernel kernel_portable = {
    "portable", is_supported, {&loops_double, &loops_single}, &sparse_loops, &shot_loops};
