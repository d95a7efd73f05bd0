#include "engine/pseudolikelihood/screening.h"

#include "base/vector.h"
#include "linalg/small.h"

/* The most spins that a branch may fix. The time doubles with each. */
enum { MOST_FIXED_SPINS = 10 };
/* T_j is divided by, and passes through zero where tanh |J| = 1 / |z_j|. It is kept at least this fraction of
 * cosh J. */
static const double LEAST_FACTOR = 1e-9;

void screening_open(Screening *self, const Chunk *chunk, Pool *pool)
{
    const Design *design = chunk->design;
    const size_t degree = design_largest_degree(design);
    *self = (Screening){.chunk = chunk,
                        .local_sites = ALLOC(pool, int32_t, design->sites),
                        .local_index = ALLOC(pool, int32_t, design->sites),
                        .couplings = ALLOC(pool, double, design->sites),
                        .losses = ALLOC(pool, double, chunk->capacity),
                        .spins = ALLOC(pool, double, design->sites * chunk->capacity),
                        .features = ALLOC(pool, double, degree * chunk->capacity),
                        .weighted = ALLOC(pool, double, (degree + 1) * chunk->capacity)};
}

static void add_local_site(Screening *self, int32_t site)
{
    if (!self->local_index[site]) {
        self->local_sites[self->local_count] = site;
        self->local_index[site] = (int32_t)++self->local_count;
    }
}

bool screening_begin_site(Screening *self, size_t site, size_t *branch_count, Error *error)
{
    const Design *design = self->chunk->design;
    while (self->local_count)
        self->local_index[self->local_sites[--self->local_count]] = 0;
    add_local_site(self, (int32_t)(self->site = site));
    /* The first round fixes all but one spin of each product, and the second lists those last spins. */
    for (int spared = 1; spared >= 0; spared--) {
        for (size_t slot = design->first_slot[site]; slot < design->first_slot[site + 1]; slot++) {
            const FeatureSites spins = design_feature_sites(design, design->features[slot]);
            int unlisted = 0;
            for (size_t i = spins.count; self->chunk->couplings[slot] != 0 && i-- > 0;)
                if (!self->local_index[spins.sites[i]] && ++unlisted > spared)
                    add_local_site(self, spins.sites[i]);
        }
        self->fixed_count = spared ? self->local_count : self->fixed_count;
    }
    *branch_count = (size_t)1 << size_min(self->fixed_count, MOST_FIXED_SPINS);
    return self->fixed_count <= MOST_FIXED_SPINS ||
           REFUSE(error,
                  "the classical spins' conditional probabilities cannot be corrected for --readout with so "
                  "many terms of three or more spins. Those of one site need a sum over all values of %zu "
                  "other spins, and the limit is %d. The fit itself has no such limit with --engine dense or "
                  "expansion",
                  self->fixed_count - 1, MOST_FIXED_SPINS - 1);
}

/* Sets self->couplings for the present branch, and returns the part of the local field that is constant. */
static double reduce_to_pairs(const Screening *self)
{
    const Design *design = self->chunk->design;
    vector_fill(self->couplings, 0, self->local_count);
    for (size_t slot = design->first_slot[self->site]; slot < design->first_slot[self->site + 1]; slot++) {
        const FeatureSites spins = design_feature_sites(design, design->features[slot]);
        double coupling = self->chunk->couplings[slot];
        size_t free_index = 0; /* the site's own entry gathers the constant */
        for (size_t i = 0; coupling != 0 && i < spins.count; i++) {
            const size_t index = (size_t)self->local_index[spins.sites[i]] - 1;
            if (index >= self->fixed_count)
                free_index = index;
            else if (self->branch >> index & 1)
                coupling = -coupling;
        }
        self->couplings[free_index] += coupling;
    }
    return self->couplings[0];
}

void screening_enter_branch(Screening *self, size_t branch)
{
    const Chunk *chunk = self->chunk;
    const size_t length = chunk->length;
    self->branch = branch;
    self->sign = branch & 1 ? -1 : 1;
    vector_fill(self->losses, 0, length);
    chunk->loops->add(self->losses, exp(self->sign * reduce_to_pairs(self)), chunk->weights, length);
    for (size_t index = 0; index < self->local_count; index++) {
        const size_t site = (size_t)self->local_sites[index];
        const double growth = exp(self->sign * self->couplings[index]), even = (growth + 1 / growth) / 2,
                     odd = (growth - 1 / growth) / 2,
                     fixed = index < self->fixed_count && branch >> index & 1 ? -1 : 1;
        double factors[2], spins[2]; /* T_j and u_j for the outcomes +1 and -1 */
        for (int minus = 0; minus < 2; minus++) {
            const double z = corrected_spin(chunk->readout[site], 1 - 2 * minus), factor = even + z * odd;
            factors[minus] = index < self->fixed_count
                                 ? (1 + fixed * z) / 2
                                 : copysign(fmax(fabs(factor), LEAST_FACTOR * even), factor);
            spins[minus] = index < self->fixed_count ? fixed : (z * even + odd) / factors[minus];
        }
        const uint64_t *bits = chunk->bits + (1 + site) * (chunk->capacity / 64);
        double *restrict losses = self->losses, *restrict own = self->spins + index * length;
        for (size_t i = 0; i < length; i++) {
            const size_t minus = bits[i / 64] >> i % 64 & 1;
            losses[i] *= factors[minus];
            own[i] = spins[minus];
        }
    }
}

/* Multiplies `product` by the factors of the sites in `spins` that are not in `except`. */
static void multiply_by_spins(const Screening *self, FeatureSites spins, FeatureSites except, double *product)
{
    for (size_t i = 0; i < spins.count; i++)
        if (!feature_has_site(except, spins.sites[i]))
            self->chunk->loops->multiply(product, product, screening_spin(self, (size_t)spins.sites[i]),
                                         self->chunk->length);
}

/* Whether any spin of a feature is local, so that the feature differs from the chunk's. */
static bool is_local_feature(const Screening *self, FeatureSites spins)
{
    for (size_t i = 0; i < spins.count; i++)
        if (self->local_index[spins.sites[i]])
            return true;
    return false;
}

/* Adds the present branch to the site's block of the Hessian, whose element (a, b) is the sum of
 * loss * feature a * feature b. A spin that is in both features drops out, since its true square is 1. Only
 * the elements with a < b, and (0, 0), are right; hessian_blocks_finish fills in the rest. */
static void add_block(const Screening *self, double *block, double *table)
{
    const Chunk *chunk = self->chunk;
    const Design *design = chunk->design;
    const size_t degree = design_degree(design, self->site), length = chunk->length;
    const uint32_t *features = design->features + design->first_slot[self->site];
    double *spare = self->weighted + degree * length;
    for (size_t a = 0; a < degree; a++) {
        vector_fill(self->features + a * length, 1, length);
        multiply_by_spins(self, design_feature_sites(design, features[a]), (FeatureSites){0},
                          self->features + a * length);
        chunk->loops->multiply(self->weighted + a * length, self->features + a * length, self->losses,
                               length);
    }
    vector_fill(table, 0, degree * degree);
    small_add_table(table, 1, self->weighted, degree, self->features, degree, length);
    for (size_t b = 1; b < degree; b++) {
        const FeatureSites other = design_feature_sites(design, features[b]);
        for (size_t a = 1; other.count > 1 && a < b; a++) {
            const FeatureSites one = design_feature_sites(design, features[a]);
            if (!features_overlap(one, other))
                continue;
            vector_copy(spare, self->losses, length);
            multiply_by_spins(self, one, other, spare);
            multiply_by_spins(self, other, one, spare);
            table[a * degree + b] = chunk->loops->dot(spare, self->features, length);
        }
    }
    vector_add(block, 1, table, degree * degree);
}

/* Adds the present branch to the gradient and the feature sums, for each feature of the site that has a local
 * spin. With `is_plain`, instead subtracts what chunk_add_sums gives those features for `slopes` and
 * `losses`. */
static void add_local_features(const Screening *self, const ScreeningSums *sums, const double *slopes,
                               const double *losses, bool is_plain)
{
    const Chunk *chunk = self->chunk;
    const Design *design = chunk->design;
    const size_t length = chunk->length;
    for (size_t slot = design->first_slot[self->site]; slot < design->first_slot[self->site + 1]; slot++) {
        const uint32_t feature = design->features[slot];
        const FeatureSites spins = design_feature_sites(design, feature);
        if (!is_local_feature(self, spins))
            continue;
        const size_t entry = design->is_dense ? self->site * design->feature_count + feature : slot;
        const double *values = is_plain           ? chunk->features + feature * length
                               : spins.count == 1 ? screening_spin(self, (size_t)*spins.sites)
                                                  : self->features;
        if (values == self->features) {
            vector_fill(self->features, 1, length);
            multiply_by_spins(self, spins, (FeatureSites){0}, self->features);
        }
        const double sum = chunk->loops->dot(losses, values, length);
        sums->gradient[entry] += is_plain ? -chunk->loops->dot(slopes, values, length) : self->sign * sum;
        if (sums->feature_sums)
            sums->feature_sums[entry] += is_plain ? -sum : sum;
    }
}

/* All features are first summed as the chunk has them, which is right for those without a local spin and
 * takes one matrix product in a dense design. The others are then replaced. */
bool screening_add_chunk(Screening *self, const ScreeningSums *sums, double *curvatures, Error *error)
{
    SCOPED_POOL(scratch);
    const Chunk *chunk = self->chunk;
    const Design *design = chunk->design;
    const size_t length = chunk->length, degree = sums->blocks ? design_largest_degree(design) : 0;
    double *block = sums->blocks, *table = ALLOC(&scratch, double, degree *degree);
    TRY(pool_check(&scratch, error));
    for (size_t site = 0, branches; site < design->sites; site++) {
        double *slopes = chunk->fields + site * length, *losses = curvatures + site * length;
        TRY(screening_begin_site(self, site, &branches, error));
        vector_fill(slopes, 0, length);
        vector_fill(losses, 0, length);
        for (size_t branch = 0; branch < branches; branch++) {
            screening_enter_branch(self, branch);
            chunk->loops->add(slopes, self->sign, self->losses, length);
            chunk->loops->add(losses, 1, self->losses, length);
            add_local_features(self, sums, NULL, self->losses, false);
            if (block)
                add_block(self, block, table);
        }
        add_local_features(self, sums, slopes, losses, true);
        sums->site_losses[site] += chunk->loops->dot(losses, chunk->features, length);
        for (size_t i = 0; i < length; i++)
            sums->squared_slopes[site] +=
                chunk->weights[i] > 0 ? slopes[i] * slopes[i] / chunk->weights[i] : 0;
        block = block ? block + design_degree(design, site) * design_degree(design, site) : NULL;
    }
    chunk_add_sums(chunk, chunk->fields, sums->gradient);
    if (sums->feature_sums)
        chunk_add_sums(chunk, curvatures, sums->feature_sums);
    return true;
}
