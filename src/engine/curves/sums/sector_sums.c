/* Adds up the Boltzmann sums of one symmetry sector. A reading is one thermal average at one temperature.
 * Each has three sums over the energy levels, which boltzmann_sums.h defines. A sum is stored as `sum_length`
 * numbers: its value, and then its derivatives by the free parameters. The magnet holds the system's
 * operators, in the order that zeeman_blocks.h gives. */
#include "engine/curves/sums/sector_sums.h"

#include "base/vector.h"
#include "engine/curves/sums/transitions.h"

/* The workspace for summing one symmetry sector. */
typedef struct {
    const SectorJob *job;
    const FieldSpectrum *spectrum;
    const ZeemanBlocks *blocks; /* the system's operators and symmetry sectors */
    const Reading *readings;    /* the thermal averages that are taken over `spectrum` */
    BoltzmannSums *totals;
    SolvedSector sector;
    Transitions transitions; /* adds the parts that need off-diagonal matrix elements */
    size_t sum_length;

    /* <a|O_j|a> at [j * levels.order + a], for the operator O_j of parameter j */
    double *parameter_diagonals;
    double *observable;        /* <a|O|a> in each level a, for the operator O that is measured */
    double *boltzmann_weights; /* exp(-beta (E - lowest E)) of each level */
    double *summands;          /* each level's Boltzmann weight times the quantity that is being summed */
    size_t temperature_count;  /* from spectrum_shared_temperatures, which also fills `betas` */
    double betas[MOST_SHARED_TEMPERATURES];
    double *sums; /* the three sums of each reading, and then scratch space for one more reading */
} SectorSums;

static void sector_sums_free(SectorSums *self)
{
    pool_free(&self->transitions.pool);
    solved_sector_free(&self->sector);
}

/* Allocates the arrays of `self`, and fills self->parameter_diagonals. */
static bool prepare_arrays(SectorSums *self, Error *error)
{
    const size_t order = self->sector.levels.order;
    self->parameter_diagonals = ALLOC(&self->sector.pool, double, self->sector.parameter_count *order);
    self->observable = ALLOC(&self->sector.pool, double, order);
    self->boltzmann_weights = ALLOC(&self->sector.pool, double, order);
    self->summands = ALLOC(&self->sector.pool, double, order);
    self->sums =
        ALLOC(&self->sector.pool, double, (self->spectrum->count + 1) * SUMS_PER_READING * self->sum_length);
    TRY(pool_check(&self->sector.pool, error));
    for (size_t j = 0; j < self->sector.parameter_count; j++)
        levels_diagonal(&self->sector.levels, self->sector.parameters[j].combination,
                        self->parameter_diagonals + j * order);
    return true;
}

/* For each parameter p_j, adds factor * sum_a summands[a] * dE_a/dp_j to sum[1 + j], where E_a is the energy
 * of level a. With `differentiates_moment`, -dM_a/dp_j takes the place of dE_a/dp_j, where M is the moment
 * operator and only its explicit dependence on the g factors counts. */
static void add_level_derivatives(const SectorSums *self, double factor, bool differentiates_moment,
                                  double *sum)
{
    const size_t order = self->sector.levels.order;
    for (size_t j = 0; j < self->sector.parameter_count; j++) {
        const double operator_factor = differentiates_moment ? self->sector.parameters[j].is_g_factor
                                                             : self->sector.parameters[j].prefactor;
        if (operator_factor != 0)
            sum[1 + j] += factor * operator_factor *
                          vector_dot(self->summands, self->parameter_diagonals + j * order, order);
    }
}

static double sum_of(const double *values, size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += values[i];
    return total;
}

/* Adds the sum of self->summands over the levels to sum[0]. With `has_derivatives`, it also adds the part of
 * that sum's derivatives that comes from the Boltzmann weights. */
static void add_summands(const SectorSums *self, double beta, bool has_derivatives, double *sum)
{
    sum[0] += sum_of(self->summands, self->sector.levels.order);
    if (has_derivatives)
        add_level_derivatives(self, -beta, false, sum);
}

/* Multiplies the summand of each level a by factor * values[a]. */
static void multiply_summands(const SectorSums *self, double factor, const double *values)
{
    for (size_t a = 0; a < self->sector.levels.order; a++)
        self->summands[a] *= factor * values[a];
}

/* For the heat capacity and the entropy, adds the sums over the levels of w x and w x^2, with x = beta (E -
 * lowest) and w = exp(-x). Their derivatives follow from d(w x^k) = beta (k w x^(k - 1) - w x^k) dE. */
static void add_energy_moments(const SectorSums *self, double beta, double *sums)
{
    const size_t sum_length = self->sum_length;
    for (size_t a = 0; a < self->sector.levels.order; a++)
        self->observable[a] = self->boltzmann_weights[a] > 0
                                  ? self->sector.levels.eigen.levels[a] - self->sector.levels.lowest
                                  : 0;
    for (size_t power = 1; power < SUMS_PER_READING; power++) {
        multiply_summands(self, beta, self->observable);
        add_summands(self, beta, true, sums + power * sum_length);
    }
    vector_add(sums + 2 * sum_length + 1, -2, sums + sum_length + 1, sum_length - 1);
    vector_add(sums + sum_length + 1, -1, sums + 1, sum_length - 1);
}

/* Adds the part of a reading's sums that needs only diagonal matrix elements. If the measured operator does
 * not commute with H, transitions.c adds the rest. */
static void add_diagonal_sums(const SectorSums *self, const Reading *reading, double *sums)
{
    const size_t order = self->sector.levels.order, sum_length = self->sum_length;
    const double beta = reading->beta;
    const bool commutes = !reading_needs_off_diagonals(reading, self->spectrum);
    for (size_t a = 0; a < order; a++)
        self->summands[a] = self->boltzmann_weights[a] =
            boltzmann_factor(beta * (self->sector.levels.eigen.levels[a] - self->sector.levels.lowest));
    add_summands(self, beta, true, sums);
    if (reading->observable < OBSERVE_TERM)
        add_energy_moments(self, beta, sums);
    if (reading->observable < OBSERVE_TERM || (reading->observable > OBSERVE_TERM && reading->key.is_shifted))
        return;
    if (reading->observable > OBSERVE_TERM)
        add_level_derivatives(self, -1, true, sums + sum_length);
    multiply_summands(self, 1, self->observable);
    add_summands(self, beta, commutes, sums + sum_length);
    if (reading->observable == OBSERVE_RESPONSE && commutes) {
        add_level_derivatives(self, -2 * beta, true, sums + 2 * sum_length);
        multiply_summands(self, beta, self->observable);
        add_summands(self, beta, true, sums + 2 * sum_length);
    }
}

/* Computes the sums of the readings with first <= index < end, which all measure the same quantity. */
static bool sum_readings_of_observable(SectorSums *self, size_t first, size_t end, Error *error)
{
    const Reading *readings = self->readings;
    const size_t size = SUMS_PER_READING * self->sum_length;
    const bool is_term = readings[first].observable == OBSERVE_TERM;
    const LinearCombination observable =
        is_term ? single_operator(reading_operator(&readings[first], self->blocks)) : self->sector.moment;
    if (is_term || (readings[first].observable > OBSERVE_TERM && !readings->key.is_shifted))
        levels_diagonal(&self->sector.levels, observable, self->observable);
    for (size_t i = first; comm_is_root(&self->sector.levels.eigen.grid.comm) && i < end; i++)
        if (i > first && readings[i].beta == readings[i - 1].beta)
            vector_copy(self->sums + i * size, self->sums + (i - 1) * size, size);
        else
            add_diagonal_sums(self, &readings[i], self->sums + i * size);
    return !reading_needs_off_diagonals(&readings[first], self->spectrum) ||
           (is_term && self->temperature_count) ||
           (self->transitions.goes_by_temperature ? transitions_add_by_temperature : transitions_add)(
               &self->transitions, observable, readings + first, end - first, self->sums + first * size,
               error);
}

/* Converts a reading's sums from zero field to the field muB B = `field` along z, in a sector of total spin
 * component `sz`. The moment there is -g sz, and the field shifts every level by g * field * sz. Returns that
 * shift. */
static double apply_zeeman_shift(const SectorSums *self, const Reading *reading, double field, double sz,
                                 double *sums)
{
    const SiteMoment *site = self->blocks->system->moments;
    const size_t sum_length = self->sum_length, couplings = zeeman_first_moment(self->blocks) - 2,
                 g_column =
                     1 + self->job->list->has_field_derivatives + couplings + (size_t)site->factor[G_ZZ];
    const double moment = -site_g(site, G_ZZ, self->job->parameters + couplings) * sz,
                 rate = reading->beta * field * sz;
    double *first = sums + sum_length, *second = first + sum_length;
    const bool has_free_g = site->factor[G_ZZ] >= 0 && self->spectrum->has_jacobian,
               has_energy_sums = reading->observable < OBSERVE_TERM;
    if (reading->observable > OBSERVE_TERM) {
        vector_add(first, moment, sums, sum_length);
        vector_add(second, reading->beta * moment * moment, sums, sum_length);
    }
    for (size_t k = 0; has_free_g && k < SUMS_PER_READING; k++)
        sums[k * sum_length + g_column] =
            rate *
            ((has_energy_sums && k ? (double)k * sums[(k - 1) * sum_length] : 0) - sums[k * sum_length]);
    if (has_free_g && reading->observable > OBSERVE_TERM) {
        first[g_column] -= sz * sums[0];
        second[g_column] -= 2 * reading->beta * moment * sz * sums[0];
    }
    /* The derivative is by the field along the point's own axis, which may be -z. */
    for (size_t k = 0; self->spectrum->has_field_derivative && reading->observable == OBSERVE_MOMENT && k < 2;
         k++)
        sums[k * sum_length + 1] = reading->beta * moment * sums[k * sum_length] * reading->field /
                                   self->job->list->curves->zeeman[reading->point];
    return -moment * field;
}

/* Adds the sums of reading number `index` to the totals, once for this sector and once for each sector that
 * symmetry makes equivalent to it. If a spin flip is among the symmetries, half of those sectors have the
 * opposite Sz, and so the opposite Zeeman shift. */
static void add_to_totals(const SectorSums *self, size_t index)
{
    const SectorJob *job = self->job;
    const Reading *reading = &self->readings[index];
    const size_t size = SUMS_PER_READING * self->sum_length,
                 first = job->item.set * job->list->thermal_count + self->spectrum->first;
    const double field =
        job->fields ? reading->field / job->list->curves->zeeman[reading->point] * job->fields[reading->point]
                    : reading->field;
    const bool is_shifted = reading->key.is_shifted && (field != 0 || reading->observable > OBSERVE_TERM);
    const int signs = is_shifted && zeeman_has_spin_flip(self->blocks) ? 2 : 1;
    double *copy = self->sums + self->spectrum->count * size;
    for (int sign = 0; sign < signs && !isnan(field); sign++) {
        const double sz = (sign ? -1 : 1) * zeeman_sector_sz(self->blocks, job->item.sector);
        vector_copy(copy, self->sums + index * size, size);
        vector_scale(copy, (double)self->blocks->magnet.sectors[job->item.sector].multiplicity / signs, size);
        const double lowest = self->sector.levels.lowest +
                              (is_shifted ? apply_zeeman_shift(self, reading, field, sz, copy) : 0);
        boltzmann_sums_add(self->totals, first + index, lowest, copy);
    }
}

bool sector_sums_add(const SectorJob *job, const Assignment *assignment, BoltzmannSums *totals, Error *error)
{
    const FieldSpectrum *spectrum = job->item.spectrum;
    const Reading *readings = sector_job_readings(job);
    AT_SCOPE_END(sector_sums_free)
    SectorSums self = {.job = job,
                       .spectrum = spectrum,
                       .blocks = spectrum->blocks,
                       .readings = readings,
                       .totals = totals,
                       .sum_length = totals->sum_length};
    TRY(sector_job_solve(job, assignment, &self.sector, error));
    if (!self.sector.levels.order)
        return true;
    self.transitions = (Transitions){
        .levels = &self.sector.levels,
        .parameter_count = self.sector.parameter_count,
        .sum_length = self.sum_length,
        .parameters = self.sector.parameters,
        .goes_by_temperature = spectrum_goes_by_temperature(spectrum, readings, self.sector.parameter_count)};
    TRY(comm_agree(&self.sector.levels.eigen.grid.comm, prepare_arrays(&self, error), error) &&
        (!spectrum->off_diagonal_count || transitions_open(&self.transitions, error)));
    self.temperature_count =
        spectrum_shared_temperatures(spectrum, readings, self.sector.parameter_count, self.betas);
    for (size_t first = 0, end = 0; first < spectrum->count; first = end) {
        while (end < spectrum->count && readings[end].observable == readings[first].observable &&
               readings[end].observed == readings[first].observed)
            end++;
        TRY(sum_readings_of_observable(&self, first, end, error));
    }
    for (size_t t = 0; t < self.temperature_count; t++)
        TRY(transitions_add_through_state(&self.transitions, self.betas[t], readings, spectrum->count,
                                          self.sums, error));
    for (size_t i = 0; i < spectrum->count; i++)
        add_to_totals(&self, i);
    return true;
}
