#include "engine/pseudolikelihood/pass.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"

/* The loss is summed as the logarithm of a product of factors up to 2, and 512 of them cannot overflow. */
enum { MOST_FACTORS_AT_ONCE = 512, CHUNKS_PER_INTERRUPT_CHECK = 64 };

bool pass_open(ShotPass *pass, const double *couplings, double prior_factor, Error *error)
{
    const Design *design = pass->design;
    Pool *pool = pass->pool;
    chunk_open(&pass->chunk, design, pass->loops, pool);
    double *slots = ALLOC(pool, double, design_slots(design));
    pass->curvatures = ALLOC(pool, double, design->sites * pass->chunk.room);
    pass->excess = ALLOC(pool, double, pass->chunk.room);
    pass->product = ALLOC(pool, double, pass->chunk.room);
    pass->gradient = ALLOC(pool, double, chunk_table_size(design));
    pass->means = ALLOC(pool, double, chunk_table_size(design));
    pass->blocks = pass->wants_blocks ? ALLOC(pool, double, (size_t)blocks_size(design)) : NULL;
    TRY(pool_check(pool, error));
    design_slot_couplings(design, couplings, prior_factor, false, slots);
    chunk_set_couplings(&pass->chunk, slots);
    return true;
}

/* Returns the loss of the loaded chunk of shots, and adds their gradient to that of the pass. */
static double sum_chunk(const ShotPass *pass)
{
    const Chunk *chunk = &pass->chunk;
    const size_t length = chunk->length, sites = pass->design->sites;
    double loss = 0;
    for (size_t first = 0; first < sites; first += MOST_FACTORS_AT_ONCE) {
        vector_fill(pass->excess, 0, length);
        vector_fill(pass->product, 1, length);
        for (size_t site = first; site < size_min(first + MOST_FACTORS_AT_ONCE, sites); site++)
            pass->loops->logistic(
                &(LogisticStep){chunk_spins(chunk, site), chunk->weights, chunk->fields + site * length,
                                pass->curvatures + site * length, pass->excess, pass->product},
                length);
        for (size_t i = 0; i < length; i++)
            loss += chunk->weights[i] * (pass->excess[i] + log(pass->product[i]));
    }
    chunk_add_sums(chunk, chunk->fields, pass->gradient);
    return loss;
}

static bool sum_own_rows(ShotPass *pass, const Comm *comm, Error *error)
{
    SCOPED_POOL(scratch);
    HessianBlocks blocks = {0};
    const PackedShots *records = pass->records;
    const size_t room = pass->chunk.room;
    TRY(!pass->blocks || hessian_blocks_open(&blocks, &pass->chunk, records, pass->blocks, &scratch, error));
    for (size_t first = (size_t)comm->rank * room, done = 1; first < records->count;
         first += (size_t)comm->size * room, done++) {
        TRY(done % CHUNKS_PER_INTERRUPT_CHECK || monitor_proceeds(pass->monitor, 0) || INTERRUPTED(error));
        chunk_load(&pass->chunk, records, first, 1, records->count);
        pass->loss += sum_chunk(pass);
        if (pass->blocks)
            hessian_blocks_add(&blocks, pass->curvatures);
        else
            chunk_add_sums(&pass->chunk, pass->curvatures, pass->means);
    }
    chunk_table_to_slots(pass->design, pass->gradient);
    if (pass->blocks)
        hessian_blocks_finish(&blocks, pass->means);
    else
        chunk_table_to_slots(pass->design, pass->means);
    return true;
}

bool pass_run(ShotPass *pass, const Comm *comm, Error *error)
{
    const size_t slots = design_slots(pass->design);
    return comm_agree(comm, sum_own_rows(pass, comm, error), error) &&
           comm_sum(comm, &pass->loss, 1, error) && comm_sum(comm, pass->gradient, slots, error) &&
           comm_sum(comm, pass->means, slots, error) &&
           (!pass->blocks || comm_sum(comm, pass->blocks, (size_t)blocks_size(pass->design), error));
}

void pass_random_sum(ShotPass *pass, size_t first, size_t stride)
{
    Chunk *chunk = &pass->chunk;
    vector_fill(pass->gradient, 0, chunk_table_size(pass->design));
    for (size_t row = first; row < pass->records->count;) {
        const size_t next = chunk_load(chunk, pass->records, row, stride, pass->records->count);
        for (size_t i = 0; i < chunk->length; i++)
            chunk->weights[i] = (scramble(row + i * stride + 1) >> 63 ? -1 : 1) * sqrt(chunk->weights[i]);
        sum_chunk(pass);
        row = next;
    }
    chunk_table_to_slots(pass->design, pass->gradient);
}
