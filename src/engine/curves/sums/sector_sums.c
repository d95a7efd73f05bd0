#include "engine/curves/sums/sector_sums.h"

#include "base/vector.h"
#include "engine/curves/sums/transitions.h"

static const double ONE = 1;

typedef struct {
    const SectorJob *job;
    const FieldSpectrum *spectrum;
    const ZeemanBlocks *blocks;
    const Reading *readings;
    Pool pool;
    EnergyLevels levels;
    Transitions transitions;
    LinearCombination hamiltonian, moment;
    size_t parameter_count, width;
    FreeParameter *parameters;

    double *parameter_diagonals; /* <a|O|a> in each level a, for each parameter's operator O */
    double *observable;          /* <a|O|a> for the operator that is measured */
    double *weights, *weighted;
    double *sums; /* the Boltzmann sums of each reading, and room for one more */
} SectorSums;

static void sector_sums_free(SectorSums *self)
{
    pool_free(&self->transitions.pool);
    levels_free(&self->levels);
    pool_free(&self->pool);
}

/* Writes H, the moment and each free parameter's operator as combinations of the magnet's operators:
 *   H = terms + field (g S) . axis,   moment = -(g S) . axis. */
static bool make_combinations(SectorSums *self, Error *error)
{
    const ZeemanBlocks *blocks = self->blocks;
    const SpectrumKey *key = &self->spectrum->key;
    const size_t first = zeeman_first_moment(blocks), couplings = first - 2, each = blocks->component_count,
                 moments = blocks->magnet.active - first;
    double *weights = ALLOC(&self->pool, double, first + 2 * moments + each);
    self->parameters = ALLOC(&self->pool, FreeParameter, couplings + blocks->system->factors);
    TRY(pool_check(&self->pool, error));
    double *of_moment = weights + first + moments, *axis = of_moment + moments;
    weights[1] = 1;
    vector_copy(weights + 2, self->job->parameters, couplings);
    for (size_t i = 0; i < each; i++)
        axis[i] = key->axis[blocks->components[i]];
    for (size_t part = 0; part <= blocks->system->factors; part++)
        vector_add(of_moment + part * each, part ? -self->job->parameters[couplings + part - 1] : -1, axis,
                   each);
    vector_add(weights + first, -key->field, of_moment, moments);
    self->hamiltonian = (LinearCombination){1, blocks->magnet.active - 1, weights + 1};
    self->moment = (LinearCombination){first, moments, of_moment};
    if (!self->spectrum->has_jacobian)
        return true;
    for (size_t j = 0; j < couplings; j++)
        self->parameters[self->parameter_count++] = (FreeParameter){{2 + j, 1, &ONE}, 1, false};
    for (size_t k = 1; !key->is_shifted && k <= blocks->system->factors; k++)
        self->parameters[self->parameter_count++] =
            (FreeParameter){{first + k * each, each, axis}, key->field, true};
    return true;
}

static bool take_arrays(SectorSums *self, Error *error)
{
    const size_t order = self->levels.order;
    self->parameter_diagonals = ALLOC(&self->pool, double, self->parameter_count *order);
    self->observable = ALLOC(&self->pool, double, order);
    self->weights = ALLOC(&self->pool, double, order);
    self->weighted = ALLOC(&self->pool, double, order);
    self->sums = ALLOC(&self->pool, double, (self->spectrum->count + 1) * SUMS_A_READING * self->width);
    TRY(pool_check(&self->pool, error));
    for (size_t j = 0; j < self->parameter_count; j++)
        levels_diagonal(&self->levels, self->parameters[j].combination,
                        self->parameter_diagonals + j * order);
    return true;
}

/* Adds to the derivative by each parameter: factor times the sum over the levels of `weighted` times the
 * derivative of the level's energy, or with `are_of_moment` times minus the derivative of its moment. */
static void add_level_derivatives(const SectorSums *self, double factor, bool are_of_moment, double *sum)
{
    const size_t order = self->levels.order;
    for (size_t j = 0; j < self->parameter_count; j++) {
        const double gain = are_of_moment ? self->parameters[j].is_g_factor : self->parameters[j].gain;
        if (gain != 0)
            sum[1 + j] +=
                factor * gain * vector_dot(self->weighted, self->parameter_diagonals + j * order, order);
    }
}

static double sum_of(const double *values, size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += values[i];
    return total;
}

/* Adds the sum of `weighted` over the levels, and the part of its derivatives that comes from the
 * Boltzmann factors. */
static void add_weighted_sum(const SectorSums *self, double beta, bool has_derivatives, double *sum)
{
    sum[0] += sum_of(self->weighted, self->levels.order);
    if (has_derivatives)
        add_level_derivatives(self, -beta, false, sum);
}

static void multiply_weighted(const SectorSums *self, double factor, const double *values)
{
    for (size_t a = 0; a < self->levels.order; a++)
        self->weighted[a] *= factor * values[a];
}

/* The sums of w x and w x^2, with x = beta (E - lowest) and w = exp(-x). Their derivatives follow from d(w
 * x^k) = beta (k w x^(k - 1) - w x^k) dE. */
static void add_energy_moments(const SectorSums *self, double beta, double *sums)
{
    const size_t width = self->width;
    for (size_t a = 0; a < self->levels.order; a++)
        self->observable[a] = self->weights[a] > 0 ? self->levels.eigen.levels[a] - self->levels.lowest : 0;
    for (size_t power = 1; power < SUMS_A_READING; power++) {
        multiply_weighted(self, beta, self->observable);
        add_weighted_sum(self, beta, true, sums + power * width);
    }
    vector_add(sums + 2 * width + 1, -2, sums + width + 1, width - 1);
    vector_add(sums + width + 1, -1, sums + 1, width - 1);
}

/* The part of a reading's sums that needs only diagonal elements. Where the measured operator does not
 * commute with H, transitions.c adds the rest. */
static void sum_levels(const SectorSums *self, const Reading *reading, double *sums)
{
    const size_t order = self->levels.order, width = self->width;
    const double beta = reading->beta;
    const bool commutes = !reading_needs_response(reading, self->spectrum);
    for (size_t a = 0; a < order; a++)
        self->weighted[a] = self->weights[a] =
            boltzmann_factor(beta * (self->levels.eigen.levels[a] - self->levels.lowest));
    add_weighted_sum(self, beta, true, sums);
    if (reading->observable < OBSERVE_VALUE)
        add_energy_moments(self, beta, sums);
    if (reading->observable < OBSERVE_VALUE ||
        (reading->observable > OBSERVE_VALUE && reading->key.is_shifted))
        return;
    if (reading->observable > OBSERVE_VALUE)
        add_level_derivatives(self, -1, true, sums + width);
    multiply_weighted(self, 1, self->observable);
    add_weighted_sum(self, beta, commutes, sums + width);
    if (reading->observable == OBSERVE_RESPONSE && commutes) {
        add_level_derivatives(self, -2 * beta, true, sums + 2 * width);
        multiply_weighted(self, beta, self->observable);
        add_weighted_sum(self, beta, true, sums + 2 * width);
    }
}

static bool sum_observable(SectorSums *self, size_t first, size_t end, Error *error)
{
    const Reading *readings = self->readings;
    const size_t size = SUMS_A_READING * self->width;
    const bool is_value = readings[first].observable == OBSERVE_VALUE;
    const LinearCombination observable =
        is_value ? (LinearCombination){self->blocks->magnet.observed.word[2 * readings[first].observed + 1],
                                       1, &ONE}
                 : self->moment;
    if (is_value || (readings[first].observable > OBSERVE_VALUE && !readings->key.is_shifted))
        levels_diagonal(&self->levels, observable, self->observable);
    for (size_t i = first; comm_is_root(&self->levels.eigen.grid.comm) && i < end; i++)
        if (i > first && readings[i].beta == readings[i - 1].beta)
            vector_copy(self->sums + i * size, self->sums + (i - 1) * size, size);
        else
            sum_levels(self, &readings[i], self->sums + i * size);
    return !reading_needs_response(&readings[first], self->spectrum) ||
           transitions_add(&self->transitions, observable, readings + first, end - first,
                           self->sums + first * size, error);
}

/* Corrects sums that were taken without the field, where total Sz is conserved. The field adds g field Sz
 * to every level of the sector, and the moment is -g Sz. Returns that shift of the energy. */
static double apply_zeeman_shift(const SectorSums *self, const Reading *reading, double sz, double *sums)
{
    const SiteMoment *site = self->blocks->system->moments;
    const size_t width = self->width, place = zeeman_first_moment(self->blocks) - 2 + (size_t)site->factor;
    const double g = site->factor < 0 ? site->g : self->job->parameters[place], moment = -g * sz,
                 rate = reading->beta * reading->field * sz;
    double *first = sums + width, *second = first + width;
    const bool has_free_g = site->factor >= 0 && self->spectrum->has_jacobian,
               is_thermal = reading->observable < OBSERVE_VALUE;
    if (reading->observable > OBSERVE_VALUE) {
        vector_add(first, moment, sums, width);
        vector_add(second, reading->beta * moment * moment, sums, width);
    }
    for (size_t k = 0; has_free_g && k < SUMS_A_READING; k++)
        sums[k * width + 1 + place] =
            rate * ((is_thermal && k ? (double)k * sums[(k - 1) * width] : 0) - sums[k * width]);
    if (has_free_g && reading->observable > OBSERVE_VALUE) {
        first[1 + place] -= sz * sums[0];
        second[1 + place] -= 2 * reading->beta * moment * sz * sums[0];
    }
    return -moment * reading->field;
}

/* Adds one reading's sums for the sector and its symmetry-related copies. If a spin flip is among the
 * symmetries, half of the copies have the opposite Sz. */
static void add_to_totals(const SectorSums *self, size_t index)
{
    const BlockSymmetry *symmetry = &self->blocks->magnet.symmetry;
    const SectorLabel *sector = &self->blocks->magnet.sectors[self->job->item.sector];
    const Reading *reading = &self->readings[index];
    const size_t size = SUMS_A_READING * self->width;
    const bool is_shifted =
        reading->key.is_shifted && (reading->field != 0 || reading->observable > OBSERVE_VALUE);
    int signs = 1;
    for (int involution = INVOLUTION_FLIPS; is_shifted && involution < INVOLUTIONS; involution += 2)
        signs = symmetry->has_involution[involution] ? 2 : signs;
    BoltzmannSums *totals = self->job->totals;
    const size_t first = self->job->item.set * totals->list->reading_count + self->spectrum->first;
    double *copy = self->sums + self->spectrum->count * size;
    for (int sign = 0; sign < signs; sign++) {
        const double sz = (sign ? -1 : 1) * (symmetry->top_charge / 2.0 - sector->charge);
        vector_copy(copy, self->sums + index * size, size);
        vector_scale(copy, (double)sector->multiplicity / signs, size);
        const double lowest =
            self->levels.lowest + (is_shifted ? apply_zeeman_shift(self, reading, sz, copy) : 0);
        boltzmann_sums_add(totals, first + index, lowest, copy);
    }
}

bool sector_sums_add(const SectorJob *job, const Assignment *assignment, Error *error)
{
    const FieldSpectrum *spectrum = job->item.spectrum;
    const Reading *readings = job->totals->list->readings + spectrum->first;
    AT_SCOPE_END(sector_sums_free)
    SectorSums self = {.job = job,
                       .spectrum = spectrum,
                       .blocks = spectrum->blocks,
                       .readings = readings,
                       .levels = {.blocks = spectrum->blocks,
                                  .number = job->item.sector,
                                  .loops = job->loops,
                                  .needs_diagonals = spectrum->needs_diagonals},
                       .width = job->totals->width};
    TRY(comm_agree(&assignment->grid->comm, make_combinations(&self, error), error) &&
        levels_find(&self.levels, assignment, self.hamiltonian, error));
    if (!self.levels.order)
        return true;
    self.transitions = (Transitions){.levels = &self.levels,
                                     .parameter_count = self.parameter_count,
                                     .width = self.width,
                                     .parameters = self.parameters};
    TRY(comm_agree(&self.levels.eigen.grid.comm, take_arrays(&self, error), error) &&
        (!spectrum->responses || transitions_open(&self.transitions, error)));
    for (size_t first = 0, end = 0; first < spectrum->count; first = end) {
        while (end < spectrum->count && readings[end].observable == readings[first].observable &&
               readings[end].observed == readings[first].observed)
            end++;
        TRY(sum_observable(&self, first, end, error));
    }
    for (size_t i = 0; i < spectrum->count; i++)
        add_to_totals(&self, i);
    return true;
}
