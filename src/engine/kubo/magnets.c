#include "engine/kubo/magnets.h"

typedef struct {
    BlockStore *store;
    const SparseLoops *loops;
    const double *weights;
    size_t matrices; /* that are needed */

    const KuboSector *sector;
    Sparse k;
} Magnets;

static void apply(const void *context, const double *vector, double *image)
{
    sparse_apply(&((const Magnets *)context)->k, vector, image);
}

static void step(const void *context, const void *current, void *next, double gain)
{
    const Magnets *self = context;
    const double half = spectrum_half_width(self->sector->spectrum);
    self->loops->step(&(SparseStep){.matrix = &self->k,
                                    .current = current,
                                    .next = next,
                                    .gain = 2 * gain / half,
                                    .shift = self->sector->spectrum.top - half,
                                    .recall = 1});
}

static void inject_matrix(const Sparse *matrix, double weight, const float *vector, double *lane)
{
    for (const struct Element *one = matrix->upper; one < matrix->upper + matrix->upper_count; one++) {
        const double half = weight / 2 * one->value;
        lane[(size_t)one->row * DOUBLE_LANES] += half * vector[one->column];
        lane[(size_t)one->column * DOUBLE_LANES] += half * vector[one->row];
    }
}

static void inject(const void *context, size_t first, size_t lanes, const double *factors,
                   const float *vector, void *panel)
{
    const Magnets *self = context;
    const Magnet *magnet = self->store->magnet;
    const Sparse *matrices = self->store->blocks[self->sector->number].matrices;
    for (size_t j = first; j < first + lanes; j++) {
        const bool is_term = j < magnet->terms.count;
        const WordTerms *list = is_term ? &magnet->terms : &magnet->observed;
        const size_t *start = list->start + (is_term ? j : j - magnet->terms.count);
        for (size_t p = start[0]; p < start[1]; p++)
            if (list->word[p])
                inject_matrix(&matrices[list->word[p]], factors[j] * list->weight[p], vector,
                              (double *)panel + (j - first));
    }
}

static bool enter(void *context, KuboSector *sector, Pool *pool, Error *error)
{
    Magnets *self = context;
    const Magnet *magnet = self->store->magnet;
    const Block *block = &self->store->blocks[sector->number];
    TRY(store_enter(self->store, sector->number, self->matrices, error));
    if (!block->basis.rows)
        return true;
    TRY(sparse_combine(&self->k, block->matrices, self->weights, magnet->active, block->basis.rows, pool,
                       error));
    self->sector = sector;
    *sector = (KuboSector){.number = sector->number,
                           .rows = block->basis.rows,
                           .parts = block->basis.parts,
                           .multiplicity = magnet->sectors[sector->number].multiplicity,
                           .spectrum = spectrum_from_sparse(&self->k),
                           .precision = DOUBLE,
                           .context = self,
                           .apply = apply,
                           .step = step,
                           .inject = inject};
    return true;
}

static void leave(void *context, size_t sector)
{
    store_leave(((const Magnets *)context)->store, sector);
}

bool kubo_measure_magnet(const Engine *engine, BlockStore *store, const double *weights, GramJob job,
                         double work, Pool *pool, Averages *averages, Error *error)
{
    const Magnet *magnet = store->magnet;
    Magnets self = {.store = store,
                    .loops = engine->options.kernel->sparse,
                    .weights = weights,
                    .matrices = job.operators > magnet->terms.count ? magnet->count : magnet->active};
    return kubo_measure(engine, job, &(KuboSource){magnet->sector_count, work, &self, enter, NULL, leave},
                        pool, averages, error);
}
