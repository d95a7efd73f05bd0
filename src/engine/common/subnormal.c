#include "engine/common/subnormal.h"

#if defined __x86_64__
#include <xmmintrin.h>

/* The bits of x86's floating-point control register MXCSR that flush subnormal results to zero, and take
 * subnormal operands as zero. */
static const uint64_t FLUSH_TO_ZERO_BITS = 0x8040;

static uint64_t read_float_controls(void)
{
    return _mm_getcsr();
}

static void write_float_controls(uint64_t bits)
{
    _mm_setcsr((unsigned)bits);
}
#elif defined __aarch64__
/* The bit FZ of ARM's floating-point control register, which flushes subnormal numbers to zero. */
static const uint64_t FLUSH_TO_ZERO_BITS = 1 << 24;

static uint64_t read_float_controls(void)
{
    uint64_t bits;
    __asm__ volatile("mrs %0, fpcr" : "=r"(bits));
    return bits;
}

static void write_float_controls(uint64_t bits)
{
    __asm__ volatile("msr fpcr, %0" : : "r"(bits));
}
#else
static const uint64_t FLUSH_TO_ZERO_BITS = 0;

static uint64_t read_float_controls(void)
{
    return 0;
}

static void write_float_controls(uint64_t bits)
{
    (void)bits;
}
#endif

FloatState float_state_swap(FloatState state)
{
    const FloatState before = {read_float_controls()};
    write_float_controls(state.bits);
    return before;
}

FloatState subnormals_flush(void)
{
    return float_state_swap((FloatState){read_float_controls() | FLUSH_TO_ZERO_BITS});
}
