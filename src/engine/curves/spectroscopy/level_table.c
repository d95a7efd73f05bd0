#include "engine/curves/spectroscopy/level_table.h"

#include <stdlib.h>

#include "base/vector.h"

/* The places within an entry of the table. */
enum { IS_FILLED, ENERGY, DERIVATIVES };

static size_t entry_length(const LevelTable *self)
{
    return DERIVATIVES + self->derivatives;
}

static double *entry_at(const LevelTable *self, const SectorJob *job, size_t sector, size_t level)
{
    const FieldSpectrum *spectrum = job->item.spectrum;
    return self->entries +
           entry_length(self) * (job->item.set * self->list->level_count + spectrum->first_level +
                                 sector * spectrum->kept_levels + level);
}

bool level_table_open(LevelTable *self, const SpectrumList *list, size_t sets, Pool *pool, Error *error)
{
    *self = (LevelTable){list, list->wants_jacobian ? list->curves->hamiltonian_count : 0,
                         .size = sets * list->level_count};
    self->entries = ALLOC(pool, double, self->size *= entry_length(self));
    return pool_check(pool, error);
}

static int by_energy(const void *one, const void *other, void *energies)
{
    const size_t a = *(const size_t *)one, b = *(const size_t *)other;
    const double first = ((const double *)energies)[a], second = ((const double *)energies)[b];
    return first != second ? (first > second) - (first < second) : (a > b) - (a < b);
}

bool level_table_add(LevelTable *self, const SectorJob *job, const Assignment *assignment, Error *error)
{
    AT_SCOPE_END(solved_sector_free) SolvedSector sector = {0};
    TRY(sector_job_solve(job, assignment, &sector, error));
    const EnergyLevels *levels = &sector.levels;
    if (!levels->order || !comm_is_root(&levels->eigen.grid.comm))
        return true;
    size_t *sorted = ALLOC(&sector.pool, size_t, levels->order);
    double *diagonal = ALLOC(&sector.pool, double, levels->order),
           *entries = entry_at(self, job, job->item.sector, 0);
    TRY(pool_check(&sector.pool, error));
    for (size_t a = 0; a < levels->order; a++)
        sorted[a] = a;
    qsort_r(sorted, levels->order, sizeof *sorted, by_energy, levels->eigen.levels);
    const size_t kept = size_min(levels->order, job->item.spectrum->kept_levels), length = entry_length(self);
    for (size_t n = 0; n < kept; n++) {
        entries[n * length + IS_FILLED] = 1;
        entries[n * length + ENERGY] = levels->eigen.levels[sorted[n]];
    }
    for (size_t j = 0; j < sector.parameter_count; j++) {
        levels_diagonal(levels, sector.parameters[j].combination, diagonal);
        for (size_t n = 0; n < kept; n++)
            entries[n * length + DERIVATIVES + j] = sector.parameters[j].prefactor * diagonal[sorted[n]];
    }
    return true;
}

/* A level of one sector, which also stands for those of the sectors that symmetry makes equivalent. */
typedef struct {
    double energy, sz, count;
    const double *derivatives;
} SectorLevel;

/* Levels of equal energy. */
typedef struct {
    const SectorLevel *first, *end;
    double below, count; /* the number of levels below these, and of these */
} Multiplet;

/* The levels of all sectors in one field, ascending. */
typedef struct {
    const LevelTable *table;
    const SectorJob *job;
    double field; /* along z if the spectrum is shifted; otherwise 0 */
    size_t count, multiplet_count;
    SectorLevel *levels;
    Multiplet *multiplets;
    double complete_below; /* the lowest energy at which some sector may have further levels */
} MergedLevels;

static int by_level_energy(const void *one, const void *other)
{
    const SectorLevel *a = one, *b = other;
    return a->energy != b->energy ? (a->energy > b->energy) - (a->energy < b->energy)
           : a->sz != b->sz       ? (a->sz > b->sz) - (a->sz < b->sz)
                                  : (a->derivatives > b->derivatives) - (a->derivatives < b->derivatives);
}

static void collect_levels(MergedLevels *self)
{
    const FieldSpectrum *spectrum = self->job->item.spectrum;
    const ZeemanBlocks *blocks = spectrum->blocks;
    const int signs = symmetry_conserves_sz(&blocks->magnet.symmetry) && zeeman_has_spin_flip(blocks) ? 2 : 1;
    const double g = site_g(blocks->system->moments, G_ZZ,
                            self->job->parameters + self->table->list->curves->coupling_count);
    self->count = 0;
    self->complete_below = INFINITY;
    for (size_t sector = 0; sector < blocks->magnet.sector_count; sector++)
        for (size_t n = 0; n < spectrum->kept_levels; n++) {
            const SectorLabel *label = &blocks->magnet.sectors[sector];
            const double *entry = entry_at(self->table, self->job, sector, n);
            for (int sign = 0; entry[IS_FILLED] != 0 && sign < signs; sign++) {
                const double sz = (sign ? -1 : 1) * zeeman_sector_sz(blocks, sector),
                             energy = entry[ENERGY] + g * self->field * sz;
                self->levels[self->count++] =
                    (SectorLevel){energy, sz, (double)label->multiplicity / signs, entry + DERIVATIVES};
                if (n + 1 == spectrum->kept_levels && (double)n + 1 < label->states)
                    self->complete_below = fmin(self->complete_below, energy);
            }
        }
    qsort(self->levels, self->count, sizeof *self->levels, by_level_energy);
}

static void merge_levels(MergedLevels *self)
{
    collect_levels(self);
    const SectorLevel *end = self->levels + self->count;
    const double tolerance = DEGENERATE_LEVELS * fmax(fabs(self->levels->energy), fabs(end[-1].energy));
    double below = 0;
    self->complete_below -= 2 * tolerance;
    self->multiplet_count = 0;
    for (const SectorLevel *first = self->levels; first < end;) {
        Multiplet multiplet = {first, first, below, 0};
        while (multiplet.end < end &&
               (multiplet.end == first || multiplet.end->energy - first->energy <= tolerance))
            multiplet.count += multiplet.end++->count;
        self->multiplets[self->multiplet_count++] = multiplet;
        below += multiplet.count;
        first = multiplet.end;
    }
}

/* The multiplet that has this level, or NULL if there are not so many. */
static const Multiplet *find_multiplet(const MergedLevels *self, int64_t level)
{
    size_t low = 0, high = self->multiplet_count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const bool is_above =
            (double)level >= self->multiplets[middle].below + self->multiplets[middle].count;
        low = is_above ? middle + 1 : low;
        high = is_above ? high : middle;
    }
    return low < self->multiplet_count ? &self->multiplets[low] : NULL;
}

/* Adds `sign` times the energy of a multiplet and its derivatives. A parameter that splits the multiplet
 * gives its levels no derivative, since they change places; they then get that of their mean. */
static void add_energy(const MergedLevels *self, const Multiplet *multiplet, double sign, double *numbers)
{
    const LevelTable *table = self->table;
    const int fitted_g = self->job->item.spectrum->blocks->system->moments->factor[G_ZZ];
    numbers[0] += sign * multiplet->first->energy;
    for (const SectorLevel *level = multiplet->first; table->derivatives && level < multiplet->end; level++) {
        const double weight = sign * level->count / multiplet->count;
        vector_add(numbers + 1, weight, level->derivatives, table->derivatives);
        if (fitted_g >= 0)
            numbers[1 + table->list->curves->coupling_count + (size_t)fitted_g] +=
                weight * self->field * level->sz;
    }
}

static double count_with_sz(const Multiplet *multiplet, double sz)
{
    double count = 0;
    for (const SectorLevel *level = multiplet->first; level < multiplet->end; level++)
        count += level->sz == sz ? level->count : 0;
    return count;
}

/* There are as many spins S as levels with Sz = S, less those with Sz = S + 1. Where several spins have one
 * energy, the smaller come first. */
static double total_spin(const MergedLevels *self, const Multiplet *multiplet, int64_t level)
{
    const BlockSymmetry *symmetry = &self->job->item.spectrum->blocks->magnet.symmetry;
    if (symmetry->sites == 1)
        return symmetry->top_charge / 2.0;
    double below = multiplet->below;
    for (int twice = symmetry->top_charge % 2;
         symmetry_conserves_sz(symmetry) && multiplet->first->energy < self->complete_below &&
         twice <= symmetry->top_charge;
         twice += 2) {
        below +=
            (twice + 1) * (count_with_sz(multiplet, twice / 2.0) - count_with_sz(multiplet, twice / 2.0 + 1));
        if ((double)level < below)
            return twice / 2.0;
    }
    return NAN;
}

bool level_table_read(const LevelTable *self, const SectorJob *job, ReadingResults results,
                      LevelLabel *labels, Error *error)
{
    SCOPED_POOL(scratch);
    const FieldSpectrum *spectrum = job->item.spectrum;
    const size_t most = 2 * spectrum->kept_levels * spectrum->blocks->magnet.sector_count;
    const Reading *readings = sector_job_readings(job);
    MergedLevels merged = {self, job, .levels = ALLOC(&scratch, SectorLevel, most),
                           .multiplets = ALLOC(&scratch, Multiplet, most)};
    TRY(pool_check(&scratch, error));
    for (size_t i = 0; i < spectrum->count; i++) {
        const Reading *reading = &readings[i];
        merged.field = spectrum->key.is_shifted ? reading->field : 0;
        if (!i || reading->field != reading[-1].field)
            merge_levels(&merged);
        const LevelPair pair = self->list->curves->level_pairs[reading->point];
        const Multiplet *from = find_multiplet(&merged, pair.from), *to = find_multiplet(&merged, pair.to);
        if (!from || !to)
            return REFUSE(error, "the run file is damaged: a transition names a level that the model lacks");
        if (from != to) {
            add_energy(&merged, to, 1, results.numbers + i * results.stride);
            add_energy(&merged, from, -1, results.numbers + i * results.stride);
        }
        if (labels && reading->field == 0)
            labels[reading->point].spin = total_spin(&merged, to, pair.to);
    }
    return true;
}
