#include "engine/pseudolikelihood/pass.h"

#include "base/random.h"
#include "base/vector.h"
#include "engine/pseudolikelihood/blocks.h"

/* A shot's loss includes the logarithm of a product with one factor, at most 2, for each site. The logarithm
 * is taken after this many factors, before the product can overflow. */
enum { MOST_FACTORS_AT_ONCE = 512 };
enum { CHUNKS_PER_INTERRUPT_CHECK = 64 };

bool pass_open(ShotPass *pass, const double *couplings, double prior_factor, Error *error)
{
    const Design *design = pass->design;
    Pool *pool = pass->pool;
    chunk_open(&pass->chunk, design, pass->loops, pool);
    double *slots = ALLOC(pool, double, design_slot_count(design));
    pass->curvatures = ALLOC(pool, double, design->sites * pass->chunk.capacity);
    pass->loss_offsets = ALLOC(pool, double, pass->chunk.capacity);
    pass->loss_products = ALLOC(pool, double, pass->chunk.capacity);
    pass->gradient = ALLOC(pool, double, chunk_table_size(design));
    pass->feature_sums = ALLOC(pool, double, chunk_table_size(design));
    pass->blocks = pass->wants_blocks ? ALLOC(pool, double, (size_t)blocks_size(design)) : NULL;
    if ((pass->chunk.readout = pass->records->readout)) {
        screening_open(&pass->screening, &pass->chunk, pool);
        pass->site_losses = ALLOC(pool, double, design->sites);
        pass->squared_slopes = ALLOC(pool, double, design->sites);
    }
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
        vector_fill(pass->loss_offsets, 0, length);
        vector_fill(pass->loss_products, 1, length);
        for (size_t site = first; site < size_min(first + MOST_FACTORS_AT_ONCE, sites); site++)
            pass->loops->logistic(
                &(LogisticStep){chunk_spins(chunk, site), chunk->weights, chunk->fields + site * length,
                                pass->curvatures + site * length, pass->loss_offsets, pass->loss_products},
                length);
        for (size_t i = 0; i < length; i++)
            loss += chunk->weights[i] * (pass->loss_offsets[i] + log(pass->loss_products[i]));
    }
    chunk_add_sums(chunk, chunk->fields, pass->gradient);
    return loss;
}

/* Adds the loaded chunk of shots to the loss and the gradient. With `blocks`, also adds it to the Hessian's
 * blocks or, if those are not wanted, to the feature sums. */
static bool add_chunk(ShotPass *pass, const HessianBlocks *blocks, Error *error)
{
    if (pass->chunk.readout) {
        const ScreeningSums sums = {pass->site_losses, pass->squared_slopes, pass->gradient,
                                    blocks && !pass->blocks ? pass->feature_sums : NULL,
                                    blocks ? pass->blocks : NULL};
        return screening_add_chunk(&pass->screening, &sums, pass->curvatures, error);
    }
    pass->loss += sum_chunk(pass);
    if (blocks && pass->blocks)
        hessian_blocks_add(blocks, pass->curvatures);
    else if (blocks)
        chunk_add_sums(&pass->chunk, pass->curvatures, pass->feature_sums);
    return true;
}

/* Sums the loss and its derivatives over this rank's shots. The ranks take the chunks of shots in turn. */
static bool sum_own_rows(ShotPass *pass, const Comm *comm, Error *error)
{
    SCOPED_POOL(scratch);
    HessianBlocks blocks = {0};
    const PackedShots *records = pass->records;
    const size_t capacity = pass->chunk.capacity;
    TRY(!pass->blocks || hessian_blocks_open(&blocks, &pass->chunk, records, pass->blocks, &scratch, error));
    for (size_t first = (size_t)comm->rank * capacity, done = 1; first < records->count;
         first += (size_t)comm->size * capacity, done++) {
        TRY(done % CHUNKS_PER_INTERRUPT_CHECK || monitor_proceeds(pass->monitor, 0) || INTERRUPTED(error));
        chunk_load(&pass->chunk, records, first, 1, records->count);
        TRY(add_chunk(pass, &blocks, error));
    }
    for (size_t site = 0; pass->site_losses && site < pass->design->sites; site++)
        pass->loss += pass->site_losses[site];
    chunk_table_to_slots(pass->design, pass->gradient);
    if (pass->blocks)
        hessian_blocks_finish(&blocks, pass->feature_sums);
    else
        chunk_table_to_slots(pass->design, pass->feature_sums);
    return true;
}

bool pass_run(ShotPass *pass, const Comm *comm, Error *error)
{
    const size_t slots = design_slot_count(pass->design);
    return comm_agree(comm, sum_own_rows(pass, comm, error), error) &&
           comm_sum(comm, &pass->loss, 1, error) && comm_sum(comm, pass->gradient, slots, error) &&
           comm_sum(comm, pass->feature_sums, slots, error) &&
           (!pass->site_losses || (comm_sum(comm, pass->site_losses, pass->design->sites, error) &&
                                   comm_sum(comm, pass->squared_slopes, pass->design->sites, error))) &&
           (!pass->blocks || comm_sum(comm, pass->blocks, (size_t)blocks_size(pass->design), error));
}

bool pass_group_sum(ShotPass *pass, size_t group, size_t groups, Error *error)
{
    Chunk *chunk = &pass->chunk;
    const PackedShots *records = pass->records;
    const size_t block_length = records->correlation.block_length, stride = block_length ? 1 : groups,
                 end = block_length ? packed_shots_block_end(records, group) : records->count;
    vector_fill(pass->gradient, 0, chunk_table_size(pass->design));
    for (size_t row = block_length ? group * block_length : group; row < end;) {
        const size_t next = chunk_load(chunk, records, row, stride, end);
        /* The blocks' gradients add up to zero at the minimum, so they get Bessel's correction. */
        for (size_t i = 0; i < chunk->length; i++)
            chunk->weights[i] =
                block_length ? chunk->weights[i] * sqrt((double)groups / (double)(groups - 1))
                             : (scramble(row + i * stride + 1) >> 63 ? -1 : 1) * sqrt(chunk->weights[i]);
        TRY(add_chunk(pass, NULL, error));
        row = next;
    }
    chunk_table_to_slots(pass->design, pass->gradient);
    return true;
}
