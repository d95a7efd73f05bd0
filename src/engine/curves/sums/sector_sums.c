#include "engine/curves/sums/sector_sums.h"

#include "base/vector.h"
#include "engine/curves/sums/transitions.h"

static const double ONE = 1;

typedef struct {
    const SectorJob *job;
    const Mount *mount;
    const Reading *readings;
    Pool pool;
    EnergyLevels levels;
    Transitions transitions;
    LinearCombination hamiltonian, moment;
    size_t slope_count, width;
    Slope *slopes;

    double *changes; /* the diagonal of each slope's blend */
    double *probe;   /* likewise */
    double *weights, *weighted;
    double *sums; /* of each reading, and room for one more */
} Summing;

static void summing_free(Summing *self)
{
    pool_free(&self->transitions.pool);
    levels_free(&self->levels);
    pool_free(&self->pool);
}

/* H = terms + field (g S) . axis, and the moment is -(g S) . axis. */
static bool make_blends(Summing *self, Error *error)
{
    const Mount *mount = self->mount;
    const SpectrumKey *key = &self->job->spectrum->key;
    const size_t first = mount_first_moment(mount), couplings = first - 2, each = mount->component_count,
                 moments = mount->magnet.active - first;
    double *weights = TAKE(&self->pool, double, first + 2 * moments + each);
    self->slopes = TAKE(&self->pool, Slope, couplings + mount->specimen->factors);
    TRY(pool_check(&self->pool, error));
    double *of_moment = weights + first + moments, *axis = of_moment + moments;
    weights[1] = 1;
    vector_copy(weights + 2, self->job->parameters, couplings);
    for (size_t i = 0; i < each; i++)
        axis[i] = key->axis[mount->components[i]];
    for (size_t part = 0; part <= mount->specimen->factors; part++)
        vector_add(of_moment + part * each, part ? -self->job->parameters[couplings + part - 1] : -1, axis,
                   each);
    vector_add(weights + first, -key->field, of_moment, moments);
    self->hamiltonian = (LinearCombination){1, mount->magnet.active - 1, weights + 1};
    self->moment = (LinearCombination){first, moments, of_moment};
    if (!self->job->spectrum->has_slopes)
        return true;
    for (size_t j = 0; j < couplings; j++)
        self->slopes[self->slope_count++] = (Slope){{2 + j, 1, &ONE}, 1, false};
    for (size_t k = 1; !key->is_shifted && k <= mount->specimen->factors; k++)
        self->slopes[self->slope_count++] = (Slope){{first + k * each, each, axis}, key->field, true};
    return true;
}

static bool take_room(Summing *self, Error *error)
{
    const size_t order = self->levels.order;
    self->changes = TAKE(&self->pool, double, self->slope_count *order);
    self->probe = TAKE(&self->pool, double, order);
    self->weights = TAKE(&self->pool, double, order);
    self->weighted = TAKE(&self->pool, double, order);
    self->sums = TAKE(&self->pool, double, (self->job->spectrum->count + 1) * TALLY_SUMS * self->width);
    TRY(pool_check(&self->pool, error));
    for (size_t j = 0; j < self->slope_count; j++)
        levels_diagonal(&self->levels, self->slopes[j].combination, self->changes + j * order);
    return true;
}

/* Adds the sum of `weighted` times the change of each level with each parameter, or else times minus the
 * change of the moment. */
static void add_changes(const Summing *self, double factor, bool are_of_moment, double *sum)
{
    const size_t order = self->levels.order;
    for (size_t j = 0; j < self->slope_count; j++) {
        const double gain = are_of_moment ? self->slopes[j].is_factor : self->slopes[j].gain;
        if (gain != 0)
            sum[1 + j] += factor * gain * vector_dot(self->weighted, self->changes + j * order, order);
    }
}

static double total_of(const double *values, size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += values[i];
    return total;
}

/* The sum of `weighted`, and its derivatives as far as only the Boltzmann factors change. */
static void add_sum(const Summing *self, double beta, bool has_slopes, double *sum)
{
    sum[0] += total_of(self->weighted, self->levels.order);
    if (has_slopes)
        add_changes(self, -beta, false, sum);
}

static void multiply(const Summing *self, double factor, const double *values)
{
    for (size_t a = 0; a < self->levels.order; a++)
        self->weighted[a] *= factor * values[a];
}

/* d(w x^k) = beta (k w x^(k - 1) - w x^k) dE */
static void add_powers(const Summing *self, double beta, double *sums)
{
    const size_t width = self->width;
    for (size_t a = 0; a < self->levels.order; a++)
        self->probe[a] = self->weights[a] > 0 ? self->levels.eigen.levels[a] - self->levels.lowest : 0;
    for (size_t power = 1; power < TALLY_SUMS; power++) {
        multiply(self, beta, self->probe);
        add_sum(self, beta, true, sums + power * width);
    }
    vector_add(sums + 2 * width + 1, -2, sums + width + 1, width - 1);
    vector_add(sums + width + 1, -1, sums + 1, width - 1);
}

/* Where the probe does not commute with H, transitions.c has the rest. */
static void sum_levels(const Summing *self, const Reading *reading, double *sums)
{
    const size_t order = self->levels.order, width = self->width;
    const double beta = reading->beta;
    const bool commutes = !reading_needs_response(reading, self->job->spectrum);
    for (size_t a = 0; a < order; a++)
        self->weighted[a] = self->weights[a] =
            boltzmann(beta * (self->levels.eigen.levels[a] - self->levels.lowest));
    add_sum(self, beta, true, sums);
    if (reading->probe < PROBE_VALUE)
        add_powers(self, beta, sums);
    if (reading->probe < PROBE_VALUE || (reading->probe > PROBE_VALUE && reading->key.is_shifted))
        return;
    if (reading->probe > PROBE_VALUE)
        add_changes(self, -1, true, sums + width);
    multiply(self, 1, self->probe);
    add_sum(self, beta, commutes, sums + width);
    if (reading->probe == PROBE_RESPONSE && commutes) {
        add_changes(self, -2 * beta, true, sums + 2 * width);
        multiply(self, beta, self->probe);
        add_sum(self, beta, true, sums + 2 * width);
    }
}

static bool sum_probe(Summing *self, size_t first, size_t end, Error *error)
{
    const Reading *readings = self->readings;
    const size_t size = TALLY_SUMS * self->width;
    const bool is_value = readings[first].probe == PROBE_VALUE;
    const LinearCombination probe =
        is_value ? (LinearCombination){self->mount->magnet.observed.word[2 * readings[first].observed + 1], 1,
                                       &ONE}
                 : self->moment;
    if (is_value || (readings[first].probe > PROBE_VALUE && !readings->key.is_shifted))
        levels_diagonal(&self->levels, probe, self->probe);
    for (size_t i = first; comm_is_root(&self->levels.eigen.grid.comm) && i < end; i++)
        if (i > first && readings[i].beta == readings[i - 1].beta)
            vector_copy(self->sums + i * size, self->sums + (i - 1) * size, size);
        else
            sum_levels(self, &readings[i], self->sums + i * size);
    return !reading_needs_response(&readings[first], self->job->spectrum) ||
           transitions_add(&self->transitions, probe, readings + first, end - first,
                           self->sums + first * size, error);
}

/* A field adds g field Sz to every level of a sector, and the moment is -g Sz. Returns that energy. */
static double shift(const Summing *self, const Reading *reading, double sz, double *sums)
{
    const SiteMoment *site = self->mount->specimen->moments;
    const size_t width = self->width, place = mount_first_moment(self->mount) - 2 + (size_t)site->factor;
    const double g = site->factor < 0 ? site->g : self->job->parameters[place], moment = -g * sz,
                 rate = reading->beta * reading->field * sz;
    double *first = sums + width, *second = first + width;
    const bool has_slope = site->factor >= 0 && self->job->spectrum->has_slopes,
               is_thermal = reading->probe < PROBE_VALUE;
    if (reading->probe > PROBE_VALUE) {
        vector_add(first, moment, sums, width);
        vector_add(second, reading->beta * moment * moment, sums, width);
    }
    for (size_t k = 0; has_slope && k < TALLY_SUMS; k++)
        sums[k * width + 1 + place] =
            rate * ((is_thermal && k ? (double)k * sums[(k - 1) * width] : 0) - sums[k * width]);
    if (has_slope && reading->probe > PROBE_VALUE) {
        first[1 + place] -= sz * sums[0];
        second[1 + place] -= 2 * reading->beta * moment * sz * sums[0];
    }
    return -moment * reading->field;
}

/* Half of the copies that flips make of a sector have the opposite Sz. */
static void add_to_tally(const Summing *self, size_t index)
{
    const BlockSymmetry *symmetry = &self->mount->magnet.symmetry;
    const SectorLabel *sector = &self->mount->magnet.sectors[self->job->sector];
    const Reading *reading = &self->readings[index];
    const size_t size = TALLY_SUMS * self->width;
    const bool is_shifted = reading->key.is_shifted && (reading->field != 0 || reading->probe > PROBE_VALUE);
    int signs = 1;
    for (int involution = INVOLUTION_FLIPS; is_shifted && involution < INVOLUTIONS; involution += 2)
        signs = symmetry->has_involution[involution] ? 2 : signs;
    Tally *tally = self->job->tally;
    double *copy = self->sums + self->job->spectrum->count * size;
    for (int sign = 0; sign < signs; sign++) {
        const double sz = (sign ? -1 : 1) * (symmetry->top_charge / 2.0 - sector->charge);
        vector_copy(copy, self->sums + index * size, size);
        vector_scale(copy, (double)sector->multiplicity / signs, size);
        const double floor = self->levels.lowest + (is_shifted ? shift(self, reading, sz, copy) : 0);
        tally_add(tally, self->job->set * tally->agenda->reading_count + self->job->spectrum->first + index,
                  floor, copy);
    }
}

bool sector_sums_add(const SectorJob *job, const Assignment *assignment, Error *error)
{
    const FieldSpectrum *spectrum = job->spectrum;
    const Reading *readings = job->tally->agenda->readings + spectrum->first;
    AT_SCOPE_END(summing_free)
    Summing self = {.job = job,
                    .mount = spectrum->mount,
                    .readings = readings,
                    .levels = {.system = spectrum->mount,
                               .number = job->sector,
                               .loops = job->loops,
                               .needs_diagonals = spectrum->needs_diagonals},
                    .width = job->tally->width};
    TRY(comm_agree(&assignment->grid->comm, make_blends(&self, error), error) &&
        levels_find(&self.levels, assignment, self.hamiltonian, error));
    if (!self.levels.order)
        return true;
    self.transitions = (Transitions){
        .levels = &self.levels, .slope_count = self.slope_count, .width = self.width, .slopes = self.slopes};
    TRY(comm_agree(&self.levels.eigen.grid.comm, take_room(&self, error), error) &&
        (!spectrum->responses || transitions_open(&self.transitions, error)));
    for (size_t first = 0, end = 0; first < spectrum->count; first = end) {
        while (end < spectrum->count && readings[end].probe == readings[first].probe &&
               readings[end].observed == readings[first].observed)
            end++;
        TRY(sum_probe(&self, first, end, error));
    }
    for (size_t i = 0; i < spectrum->count; i++)
        add_to_tally(&self, i);
    return true;
}
