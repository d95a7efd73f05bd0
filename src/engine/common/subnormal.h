/* Switches off subnormal floating-point numbers, those below 1e-38 in single and 1e-308 in double precision.
 * They are a hundred times slower than others on many processors, and a Boltzmann weight that small adds
 * nothing to an average. So engines take them as zero. */
#ifndef QIS_ENGINE_COMMON_SUBNORMAL_H
#define QIS_ENGINE_COMMON_SUBNORMAL_H

#include <stdint.h>

/* A thread's floating-point controls, and on x86 its exception flags. */
typedef struct {
    uint64_t bits;
} FloatState;

/* Makes this thread flush subnormal numbers to zero, and returns the previous state. */
FloatState subnormals_flush(void);

/* Sets this thread's state, and returns the previous one. */
FloatState float_state_swap(FloatState state);

#endif
