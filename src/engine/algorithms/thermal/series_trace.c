#include "engine/algorithms/thermal/series_trace.h"

#include <float.h>

#include "base/random.h"
#include "base/vector.h"
#include "engine/algorithms/spectral_bounds.h"

/* Adds `totals`, the sums of <v|O_o|v> over some vectors v for each basic operator O_o (see series_trace.h),
 * to the thermal sums. Returns the factor by which the totals were multiplied. */
static double add_totals_to_sums(const SeriesTrace *self)
{
    const Sector *sector = &self->sector;
    ThermalSums *sums = self->trace->sums;
    const double top = sector->bounds.top, *totals = self->totals,
                 first_moment = vector_dot(sector->weights, totals, sector->active_count) - top * totals[0],
                 factor = self->vector_factor * thermal_sums_raise_shift(sums, top);
    thermal_sums_add_moments(sums, top, self->vector_factor * totals[0], self->vector_factor * first_moment,
                             0);
    vector_add(sums->operators, factor, totals, sector->measured_count);
    return factor;
}

/* Adds any measurements that are still pending to the thermal sums, and clears `totals`. */
static void flush_totals(SeriesTrace *self)
{
    if (!self->has_pending_totals)
        return;
    sector_flush_totals(&self->sector, self->totals);
    add_totals_to_sums(self);
    vector_fill(self->totals, 0, self->sector.measured_count);
    self->has_pending_totals = false;
}

/* Allocates the panels and other arrays, unless those of the previous sector have the same number of rows. */
static bool allocate_arrays(SeriesTrace *self, Error *error)
{
    const Sector *sector = &self->sector;
    const OperatorExpansions *sampled = self->trace->sampled;
    if (self->panel_rows == sector->rows)
        return true;
    pool_free(&self->pool);
    self->series = (ChebyshevSeries){0};
    self->panel_rows = sector->rows;
    sector_alloc_panels(sector, self->panels, COUNT_OF(self->panels), &self->pool);
    self->totals = ALLOC(&self->pool, double, sector->measured_count);
    self->lane_values = ALLOC(&self->pool, double, sampled ? sector->measured_count *SINGLE_LANES : 0);
    self->term_values = ALLOC(&self->pool, double, sampled ? sampled->count + 1 : 0);
    return pool_check(&self->pool, error);
}

/* Chooses the precision and the degree of the series for v = exp(K / 2) r. If every v has an error of d |r|,
 * that changes an average by at most 2 d / sqrt(bounds.mean_weight). */
static bool choose_series(SeriesTrace *self, Error *error)
{
    Sector *sector = &self->sector;
    const SpectralBounds bounds = sector->bounds;
    const double accuracy = self->trace->request.accuracy,
                 allowed = fmax(accuracy, 1e-14) * sqrt(bounds.mean_weight) / 4,
                 largest_level = fmax(fabs(bounds.top), fabs(bounds.bottom));
    const bool floats_suffice = FLT_EPSILON <= allowed && FLT_EPSILON * largest_level <= accuracy / 2;
    sector_prepare_steps(sector, floats_suffice ? sector->back_end->lowest_precision : DOUBLE);
    const double epsilon = sector->precision == SINGLE ? FLT_EPSILON : DBL_EPSILON;
    TRY(chebyshev_expand_exp(&self->series, &self->pool, bounds_half_width(bounds) / 2, fmax(allowed, 1e-17),
                             error));
    self->vector_error = self->series.tail + epsilon / 2;
    self->rounding_error = epsilon / 2 * largest_level;
    return true;
}

bool series_trace_select(SeriesTrace *self, size_t number, Error *error)
{
    Sector *sector = &self->sector;
    const size_t samples = self->trace->plan->samples;
    if (sector->number == number)
        return true;
    flush_totals(self);
    TRY(comm_agree(&sector->comm, sector_select(sector, number, error), error));
    if (!sector->order)
        return true;
    TRY(comm_agree(&sector->comm,
                   allocate_arrays(self, error) && sector->back_end->build_exponent(sector, error), error));
    self->vector_factor = sector->multiplicity / (samples ? (double)(samples * sector->parts) : 1);
    const double half = bounds_half_width(sector->bounds);
    if (!(half < LARGEST_SERIES_NORM))
        return FAIL(error, "the norm of beta H, %.3g, is too large for a Chebyshev series", half);
    if (!self->trace->uses_rigorous_bounds && half >= sector->back_end->narrowest_for_lanczos)
        TRY(spectral_bounds_tighten(sector, self->panels[SPARE_PANEL], error));
    return comm_agree(&sector->comm, choose_series(self, error), error);
}

/* Fills the first `lanes` lanes of START_PANEL, which must be zero, with vectors of random signs. They are
 * the random vectors from number `first_sample` on. */
static void draw_random_signs(const SeriesTrace *self, size_t first_sample, size_t lanes)
{
    const Sector *sector = &self->sector;
    Random streams[SINGLE_LANES];
    uint64_t signs[SINGLE_LANES];
    for (size_t lane = 0; lane < lanes; lane++) {
        const size_t index = (first_sample + lane) * sector->sector_count + sector->number;
        streams[lane] = random_stream(self->trace->seed, self->first_stream + index);
        random_skip(&streams[lane], (size_t)sector->comm.rank * sector->rows / 64);
    }
    for (size_t row = 0; row < sector->rows; row++)
        for (size_t lane = 0; lane < lanes; lane++) {
            signs[lane] = row % 64 ? signs[lane] >> 1 : random_bits(&streams[lane]);
            panel_add(sector, self->panels[START_PANEL], row, lane, 1 - 2 * (double)(signs[lane] & 1));
        }
}

/* Measures each random vector of the panel by itself. Adds it to the thermal sums, and to its own row of
 * ThermalSums.samples, from which the statistical errors are found. */
static void measure_samples(SeriesTrace *self, size_t first_sample, size_t lanes)
{
    Sector *sector = &self->sector;
    const size_t sums_per_sample = self->trace->sampled->count + 1;
    sector->back_end->measure_lanes(sector, self->panels[THERMAL_PANEL], self->lane_values);
    for (size_t lane = 0; lane < lanes; lane++) {
        for (size_t o = 0; o < sector->measured_count; o++)
            self->totals[o] = self->lane_values[o * sector_lanes(sector) + lane];
        const double factor = add_totals_to_sums(self);
        self->term_values[0] = self->totals[0];
        expansions_values(self->trace->sampled, self->totals, self->term_values + 1);
        vector_add(self->trace->sums->samples + (first_sample + lane) * sums_per_sample, factor,
                   self->term_values, sums_per_sample);
    }
}

/* Returns |(K - top) v|^2 on this rank's rows, summed over the vectors v of THERMAL_PANEL. With x = K scaled
 * to [-1, 1], K - top = half width (x - 1), which takes one step of the recurrence. */
static double second_moment(SeriesTrace *self)
{
    Sector *sector = &self->sector;
    const double half = bounds_half_width(sector->bounds);
    void *thermal = self->panels[THERMAL_PANEL], *spare = self->panels[SPARE_PANEL];
    memcpy(spare, thermal, sector->rows * ROW_BYTES);
    sector_step(sector,
                &(RecurrenceStep){.current = thermal, .next = spare, .gain = 0.5, .previous_weight = 1});
    return half * half * sector->back_end->square_norm(sector, spare);
}

/* Adds the contributions of `lanes` start vectors to the thermal sums. They are the basis states, or the
 * random vectors, from number `first` on. If a vector is split among ranks, each rank adds only the part from
 * its own rows; the final sum over all ranks completes it. */
static void add_panel(SeriesTrace *self, size_t first, size_t lanes)
{
    Sector *sector = &self->sector;
    ThermalSums *sums = self->trace->sums;
    const bool is_exact = !self->trace->plan->samples;
    const ChebyshevRecurrence recurrence = {.degree = self->series.degree,
                                            .start = self->panels[START_PANEL],
                                            .spare = self->panels[SPARE_PANEL],
                                            .square_norm = (double)(lanes * (is_exact ? 1 : sector->rows)),
                                            .coefficients = self->series.coefficients,
                                            .sum = self->panels[THERMAL_PANEL],
                                            .is_localised = is_exact,
                                            .origin = first};
    memset(recurrence.start, 0, sector->rows * ROW_BYTES);
    for (size_t lane = 0; is_exact && lane < lanes; lane++)
        panel_add(sector, recurrence.start, (first + lane) * sector->parts, lane, 1);
    if (!is_exact)
        draw_random_signs(self, first, lanes);
    sums->escaped_bounds = !chebyshev_recur(sector, &recurrence);

    self->has_pending_totals = !self->trace->sampled;
    if (self->has_pending_totals)
        sector->back_end->measure_totals(sector, recurrence.sum, self->totals);
    else
        measure_samples(self, first, lanes);
    if (self->trace->request.wants & WANT_VARIANCE)
        thermal_sums_add_moments(sums, sector->bounds.top, 0, 0, self->vector_factor * second_moment(self));
    const double factor = self->vector_factor * thermal_sums_raise_shift(sums, sector->bounds.top);
    sums->moments[SQUARED_ERROR] += factor * recurrence.square_norm * self->vector_error * self->vector_error;
    thermal_sums_note_rounding(sums, self->rounding_error);
}

bool series_trace_add(SeriesTrace *self, Range vectors, Error *error)
{
    const size_t lanes = sector_lanes(&self->sector);
    for (size_t first = vectors.first; first < vectors.end && !self->trace->sums->escaped_bounds;
         first += lanes)
        add_panel(self, first, size_min(lanes, vectors.end - first));
    if (self->sector.has_failed)
        *error = self->sector.failure;
    return !self->sector.has_failed;
}

void series_trace_close(SeriesTrace *self)
{
    flush_totals(self);
    sector_close(&self->sector);
    pool_free(&self->pool);
}
