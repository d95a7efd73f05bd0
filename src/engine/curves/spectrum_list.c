/* Lists the readings that the points of some curves need, and groups them by spectrum. A reading is one
 * thermal average, and a spectrum is the diagonalisation of one system (the whole model or a cluster) in one
 * field. */
#include "engine/curves/spectrum_list.h"

#include <stdlib.h>

#include "base/vector.h"

/* If beta muB B is below this, M / B is replaced by the zero-field susceptibility. The two then agree to
 * 1e-10, and the division would lose more than that to rounding. */
static const double LINEAR_RESPONSE_LIMIT = 2e-7;

/* The bit of the z component in SpectrumKey.components. */
enum { Z_COMPONENT_BIT = 1 << 2 };

/* A sector keeps this many levels beyond the highest that a transition names, so that a degenerate level is
 * whole. */
enum { SPARE_LEVELS = 64 };

/* Chooses the quantity to compute for a point. A susceptibility is the linear response at zero or negligible
 * field, and otherwise comes from the moment, as M / B. */
static Observable point_observable(const Curves *curves, const RotationSymmetry *rotations, size_t point)
{
    const ThermalFunction function = curves_function(curves, point);
    const double strength = fabs(curves->beta[point] * curves->zeeman[point]);
    if (function == THERMAL_SUSCEPTIBILITY &&
        (strength == 0 || (strength < LINEAR_RESPONSE_LIMIT && has_time_reversal(rotations))))
        return OBSERVE_RESPONSE;
    static const Observable of_function[] = {[THERMAL_SUSCEPTIBILITY] = OBSERVE_MOMENT,
                                             [THERMAL_MOMENT] = OBSERVE_MOMENT,
                                             [THERMAL_HEAT_CAPACITY] = OBSERVE_HEAT_CAPACITY,
                                             [THERMAL_ENTROPY] = OBSERVE_ENTROPY,
                                             [THERMAL_AVERAGE] = OBSERVE_TERM,
                                             [THERMAL_ENTROPY_CHANGE] = OBSERVE_ENTROPY,
                                             [THERMAL_TRANSITION] = OBSERVE_TRANSITION,
                                             [THERMAL_SCATTERING] = OBSERVE_SCATTERING};
    return of_function[function];
}

bool point_needs_quadrature(const Curves *curves, const RotationSymmetry *rotations, size_t point)
{
    const Observable observable = point_observable(curves, rotations, point);
    return curves_is_powder(curves, point) && curves->zeeman[point] != 0 && observable < OBSERVE_RESPONSE &&
           (!rotations->is_isotropic || observable == OBSERVE_TERM);
}

bool point_needs_own_field(const Curves *curves, const RotationSymmetry *rotations, size_t point)
{
    return curves_correction_row(curves, point, ROW_MOLECULAR_FIELD) >= 0 && curves->zeeman[point] != 0 &&
           point_observable(curves, rotations, point) == OBSERVE_MOMENT;
}

static bool append_reading(SpectrumList *list, Reading reading, Error *error)
{
    TRY(RESERVE(&list->pool, list->readings, list->reading_count + 1, error));
    list->readings[list->reading_count++] = reading;
    list->thermal_count += reading.observable < OBSERVE_TRANSITION;
    return true;
}

/* Whether the observable is found without the operator of the moment, unless there is a field. */
static bool needs_no_moment(Observable observable)
{
    return observable < OBSERVE_MOMENT || observable == OBSERVE_TRANSITION;
}

/* Finds whether a field along z only shifts the energies of each Sz sector of system number `index`. That
 * holds if all sites have one g factor, and total Sz is conserved. */
static bool field_only_shifts(SpectrumList *list, size_t index, bool *only_shifts, Error *error)
{
    ZeemanCache *cache = &list->systems[index];
    ZeemanBlocks *blocks;
    *only_shifts = false;
    if (!spin_system_has_one_g(cache->system))
        return true;
    TRY(zeeman_cache_get(cache, 0, list->blocks_pool, &blocks, error));
    *only_shifts = symmetry_conserves_sz(&blocks->magnet.symmetry);
    return true;
}

/* Adds a reading for a field along `axis`, and fills in the key of its spectrum. In a field, the sectors Sz
 * and -Sz contribute differently to a term's average. The key for such an average therefore includes the z
 * component of the moment, so that spin-flip symmetry does not merge those sectors. */
static bool add_reading(SpectrumList *list, Reading reading, const double axis[AXES], Error *error)
{
    SpectrumKey *key = &reading.key;
    key->is_shifted = reading.field == 0 && needs_no_moment(reading.observable);
    TRY(key->is_shifted || axis[0] != 0 || axis[1] != 0 ||
        field_only_shifts(list, key->system, &key->is_shifted, error));
    if (key->is_shifted) {
        key->components = reading.observable == OBSERVE_TERM && reading.field != 0 ? Z_COMPONENT_BIT : 0;
        reading.field *= axis[2];
        reading.weight *= reading.observable == OBSERVE_MOMENT ? axis[2] : 1;
    } else {
        for (int i = 0; i < AXES; i++)
            key->components |= (unsigned)((key->axis[i] = axis[i]) != 0) << i;
        key->field = reading.field;
        key->own_point = list->has_own_fields ? 1 + reading.point : 0;
    }
    return append_reading(list, reading, error);
}

/* Adds a copy of `reading` for each field direction of `powder`, weighted for the average over directions. */
static bool add_powder_readings(SpectrumList *list, Reading reading, const Powder *powder, Error *error)
{
    const double weight = reading.weight;
    for (size_t i = 0; i < powder->count; i++) {
        reading.weight = weight * powder->orientations[i].weight;
        TRY(add_reading(list, reading, powder->orientations[i].axis, error));
    }
    return true;
}

/* Adds a reading for each field direction that matters to its point. */
static bool add_directions(SpectrumList *list, Reading reading, Error *error)
{
    const Curves *curves = list->curves;
    const Observable observable = reading.observable;
    if ((list->rotations->is_isotropic && observable != OBSERVE_TERM) ||
        (reading.field == 0 && needs_no_moment(observable)))
        return add_reading(list, reading, (const double[]){0, 0, 1}, error);
    if (!curves_is_powder(curves, reading.point))
        return add_reading(list, reading, curves->axes[reading.point], error);
    if (observable == OBSERVE_TRANSITION)
        return REFUSE(error, "the levels of an anisotropic model in a field need an axis; a powder has none");
    TRY(add_powder_readings(list, reading, observable == OBSERVE_RESPONSE ? &list->axes : &list->quadrature,
                            error));
    reading.key.is_finer = true;
    return observable == OBSERVE_RESPONSE || !list->estimates_errors ||
           list->weights[reading.key.system] == 0 ||
           add_powder_readings(list, reading, &list->finer_quadrature, error);
}

/* Adds a reading of the moment's matrix elements between levels, at zero field. */
static bool add_whole_space_reading(SpectrumList *list, Reading reading, Observable observable, Error *error)
{
    reading.key = (SpectrumKey){.use = observable, .components = WHOLE_SPACE};
    reading.observable = observable;
    return append_reading(list, reading, error);
}

/* Adds the readings that one point of a curve needs from one system. There are none for a moment that
 * vanishes by symmetry, or for an entropy change without a field. */
static bool add_point_readings(SpectrumList *list, size_t system, size_t point, Error *error)
{
    const Curves *curves = list->curves;
    const Observable observable = point_observable(curves, list->rotations, point);
    const double field = observable == OBSERVE_RESPONSE ? 0 : curves->zeeman[point];
    const bool divides_by_field =
        observable == OBSERVE_MOMENT && curves_function(curves, point) == THERMAL_SUSCEPTIBILITY;
    Reading reading = {.key = {.system = system},
                       .observable = observable,
                       .observed = curves->observed[point],
                       .beta = curves->beta[point],
                       .field = field,
                       .point = point,
                       .weight = divides_by_field ? 1 / field : 1};
    if (observable == OBSERVE_MOMENT && field == 0 &&
        (curves_is_powder(curves, point) || has_time_reversal(list->rotations)))
        return true;
    if (observable == OBSERVE_SCATTERING)
        return add_whole_space_reading(list, reading, observable, error);
    if (observable == OBSERVE_TRANSITION) {
        reading.key.use = observable;
        reading.beta = 1;
        TRY(!list->wants_doublets || field != 0 ||
            add_whole_space_reading(list, reading, OBSERVE_DOUBLET, error));
    }
    if (curves_function(curves, point) != THERMAL_ENTROPY_CHANGE)
        return add_directions(list, reading, error);
    Reading reference = reading;
    reference.field = 0;
    reference.weight = -1;
    reference.is_reference = true;
    return field == 0 || (add_directions(list, reading, error) && add_directions(list, reference, error));
}

/* Readings are sorted by SORT_KEYS numbers, of which the first SPECTRUM_KEYS identify the spectrum. */
enum { SPECTRUM_KEYS = 10, SORT_KEYS = SPECTRUM_KEYS + 5 };

static void fill_sort_keys(const Reading *reading, double keys[SORT_KEYS])
{
    const SpectrumKey *key = &reading->key;
    const double all[SORT_KEYS] = {
        key->use,        (double)key->system,    key->components,       key->is_finer,
        key->is_shifted, key->axis[0],           key->axis[1],          key->axis[2],
        key->field,      (double)key->own_point, reading->observable,   (double)reading->observed,
        reading->beta,   reading->field,         (double)reading->point};
    memcpy(keys, all, sizeof all);
}

static int compare_readings(const Reading *one, const Reading *other, size_t key_count)
{
    double keys[2][SORT_KEYS];
    fill_sort_keys(one, keys[0]);
    fill_sort_keys(other, keys[1]);
    for (size_t i = 0; i < key_count; i++)
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    return 0;
}

static int by_spectrum(const void *one, const void *other)
{
    return compare_readings(one, other, SORT_KEYS);
}

/* Makes room for the levels that a spectrum's transitions need. */
static void reserve_levels(SpectrumList *list, FieldSpectrum *spectrum)
{
    const Magnet *magnet = &spectrum->blocks->magnet;
    double highest = 0, largest_sector = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        const LevelPair pair = list->curves->level_pairs[list->readings[spectrum->first + i].point];
        highest = fmax(highest, fmax((double)pair.from, (double)pair.to));
    }
    for (size_t sector = 0; sector < magnet->sector_count; sector++)
        largest_sector = fmax(largest_sector, magnet->sectors[sector].states);
    spectrum->kept_levels = (size_t)fmin(highest + 1 + SPARE_LEVELS, largest_sector);
    spectrum->first_level = list->level_count;
    list->level_count += spectrum->kept_levels * magnet->sector_count;
}

/* Appends the spectrum that the sorted readings first <= i < end share, and notes which matrix elements they
 * need. */
static bool add_spectrum(SpectrumList *list, size_t first, size_t end, Error *error)
{
    const SpectrumKey key = list->readings[first].key;
    FieldSpectrum spectrum = {.key = key,
                              .first = first,
                              .count = end - first,
                              .has_jacobian = list->wants_jacobian && list->curves->hamiltonian_count &&
                                              !key.is_finer && list->weights[key.system] != 0};
    TRY(zeeman_cache_get(&list->systems[key.system], key.components, list->blocks_pool, &spectrum.blocks,
                         error) &&
        RESERVE(&list->pool, list->spectra, list->spectrum_count + 1, error));
    const bool is_thermal = key.use < OBSERVE_TRANSITION;
    spectrum.needs_diagonals = spectrum.has_jacobian && key.components != WHOLE_SPACE;
    for (size_t i = first; is_thermal && !key.is_finer && i < end; i++)
        spectrum.has_field_derivative |=
            point_needs_own_field(list->curves, list->rotations, list->readings[i].point);
    list->has_field_derivatives |= spectrum.has_field_derivative;
    for (const Reading *reading = list->readings + first; is_thermal && reading < list->readings + end;
         reading++) {
        spectrum.needs_diagonals |=
            reading->observable == OBSERVE_TERM || (reading->observable >= OBSERVE_MOMENT && !key.is_shifted);
        spectrum.off_diagonal_count += reading_needs_off_diagonals(reading, &spectrum);
    }
    if (key.use == OBSERVE_TRANSITION)
        reserve_levels(list, &spectrum);
    list->spectra[list->spectrum_count++] = spectrum;
    return true;
}

bool spectrum_list_build(SpectrumList *list, Error *error)
{
    TRY(powder_orientations(list->rotations, 0, &list->pool, &list->axes, error) &&
        powder_orientations(list->rotations, list->nodes, &list->pool, &list->quadrature, error) &&
        powder_orientations(list->rotations, powder_finer_nodes(list->nodes), &list->pool,
                            &list->finer_quadrature, error));
    for (size_t system = 0; system < list->system_count; system++)
        if (list->estimates_errors || list->weights[system] != 0)
            for (size_t point = 0; point < list->curves->count; point++)
                TRY(!list->is_wanted[point] || add_point_readings(list, system, point, error));
    if (list->reading_count)
        qsort(list->readings, list->reading_count, sizeof *list->readings, by_spectrum);
    for (size_t first = 0, end = 0; first < list->reading_count; first = end) {
        while (end < list->reading_count &&
               compare_readings(&list->readings[first], &list->readings[end], SPECTRUM_KEYS) == 0)
            end++;
        TRY(add_spectrum(list, first, end, error));
    }
    return true;
}

void spectrum_list_free(SpectrumList *list)
{
    pool_free(&list->pool);
    *list = (SpectrumList){0};
}

bool spectrum_goes_by_temperature(const FieldSpectrum *spectrum, const Reading *readings, size_t parameters)
{
    TRY(spectrum->off_diagonal_count < parameters);
    for (size_t i = 0; i < spectrum->count; i++)
        TRY(readings[i].observable == OBSERVE_MOMENT || !reading_needs_off_diagonals(&readings[i], spectrum));
    return true;
}

size_t spectrum_shared_temperatures(const FieldSpectrum *spectrum, const Reading *readings, size_t parameters,
                                    double betas[MOST_SHARED_TEMPERATURES])
{
    size_t terms = 0, count = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        if (readings[i].observable != OBSERVE_TERM || !reading_needs_off_diagonals(&readings[i], spectrum))
            continue;
        terms += !terms || readings[i].observed != readings[i - 1].observed;
        size_t index = 0;
        while (index < count && betas[index] != readings[i].beta)
            index++;
        if (index == MOST_SHARED_TEMPERATURES)
            return 0;
        betas[index] = readings[i].beta;
        count += index == count;
    }
    return count * parameters < terms ? count : 0;
}
