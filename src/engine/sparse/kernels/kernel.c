#include "engine/sparse/kernels/kernel.h"

void kernel_step(const KernelLoops *loops, const Step *step)
{
    const Stencil *stencil = step->stencil;
    for (size_t p = 0; p < stencil->pass_count; p++) {
        Step part = *step;
        part.recall = p == 0 ? step->recall : -1;
        part.sum = p + 1 == stencil->pass_count ? step->sum : NULL;
        loops->pass(&part, &stencil->passes[p]);
    }
}
