#include "engine/sparse/kernels/kernel.h"

/* Does one pass of the step `first` over the rows, tile by tile (see engine/sparse/stencil.h). Unless
 * `second` is NULL, that step does the same pass on each tile right afterwards, while the tile is in the
 * cache. */
static void sweep(const KernelLoops *loops, size_t pass_number, const StencilStep *first,
                  const StencilStep *second)
{
    const Stencil *stencil = first->stencil;
    const StencilPass *pass = &stencil->passes[pass_number];
    const size_t tiles = stencil->blocks >> pass->tile_bits,
                 across = pass->tile_bits ? pass->moves[pass->tile_bits - 1] : 0;
    for (size_t tile = 1, block = 0; tile <= tiles; tile++) {
        const size_t ahead = tile < tiles ? across ^ pass->moves[pass->tile_bits + __builtin_ctzll(tile)] : 0;
        if (second)
            loops->pass(first, pass, (Tile){block, ahead, false});
        loops->pass(second ? second : first, pass, (Tile){block, ahead, !second});
        block ^= ahead;
    }
}

void chain_add_step(StepChain *chain, const StencilStep *step)
{
    if (step->stencil->pass_count == 1) {
        sweep(chain->loops, 0, step, NULL);
        return;
    }
    StencilStep opening = *step;
    opening.sum = NULL;
    sweep(chain->loops, chain->pass, chain->is_pending ? &chain->pending : &opening,
          chain->is_pending ? &opening : NULL);
    *chain = (StepChain){chain->loops, true, !chain->pass, *step};
    chain->pending.previous_weight = -1;
}

void chain_finish_steps(StepChain *chain)
{
    if (chain->is_pending)
        sweep(chain->loops, chain->pass, &chain->pending, NULL);
    chain->is_pending = false;
}

void kernel_step(const KernelLoops *loops, const StencilStep *step)
{
    StepChain chain = {.loops = loops};
    chain_add_step(&chain, step);
    chain_finish_steps(&chain);
}
