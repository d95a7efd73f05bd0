#include "engine/curves/agenda.h"

#include <stdlib.h>

#include "base/vector.h"

/* Below this beta muB B, M / B equals the zero-field susceptibility to 1e-10, and the division would lose
 * more than that to rounding. */
static const double LINEAR_FIELD = 2e-7;

enum { ALONG_Z = 1 << 2 };

typedef struct {
    Agenda *agenda;
    const SpectrumListInput *input;
    /* The three axes for a linear response, the nodes of the average, and the finer ones for its error. */
    Powder axes, usual, finer;
} ListBuilder;

static Probe point_observable(const Curves *curves, const RotationSymmetry *rotations, size_t point)
{
    const ThermalFunction function = curves_function(curves, point);
    const double strength = fabs(curves->beta[point] * curves->zeeman[point]);
    if (function == THERMAL_SUSCEPTIBILITY &&
        (strength == 0 || (strength < LINEAR_FIELD && has_time_reversal(rotations))))
        return PROBE_RESPONSE;
    return function == THERMAL_HEAT_CAPACITY ? PROBE_HEAT_CAPACITY
           : function == THERMAL_ENTROPY     ? PROBE_ENTROPY
           : function == THERMAL_AVERAGE     ? PROBE_VALUE
                                             : PROBE_MOMENT;
}

bool point_needs_quadrature(const Curves *curves, const RotationSymmetry *rotations, size_t point)
{
    const Probe probe = point_observable(curves, rotations, point);
    return curves_is_powder(curves, point) && curves->zeeman[point] != 0 && probe != PROBE_RESPONSE &&
           (!rotations->is_isotropic || probe == PROBE_VALUE);
}

/* Whether a field along z only shifts the sectors: all sites have one g factor, and total Sz is conserved. */
static bool field_only_shifts(const ListBuilder *builder, size_t index, bool *can, Error *error)
{
    Subject *cache = &builder->input->systems[index];
    Mount *mount;
    *can = false;
    if (!specimen_has_one_g(cache->specimen))
        return true;
    TRY(subject_mount(cache, 0, builder->input->blocks_pool, &mount, error));
    *can = symmetry_conserves_sz(&mount->magnet.symmetry);
    return true;
}

/* Adds a contribution for a field along `axis`, and chooses its spectrum. A term's average in a field
 * differs between the sectors Sz and -Sz. Its spectrum therefore includes the z component of the moment,
 * so that spin-flip symmetry does not merge those sectors. */
static bool add_contribution(const ListBuilder *builder, Reading reading, const double axis[AXES],
                             Error *error)
{
    Agenda *agenda = builder->agenda;
    SpectrumKey *key = &reading.key;
    key->is_shifted = reading.field == 0 && reading.probe < PROBE_MOMENT;
    TRY(key->is_shifted || axis[0] != 0 || axis[1] != 0 ||
        field_only_shifts(builder, key->system, &key->is_shifted, error));
    if (key->is_shifted) {
        key->components = reading.probe == PROBE_VALUE && reading.field != 0 ? ALONG_Z : 0;
        reading.field *= axis[2];
        reading.weight *= reading.probe == PROBE_MOMENT ? axis[2] : 1;
    } else {
        for (int i = 0; i < AXES; i++)
            key->components |= (unsigned)((key->axis[i] = axis[i]) != 0) << i;
        key->field = reading.field;
    }
    TRY(RESERVE(&agenda->pool, agenda->readings, agenda->reading_count + 1, error));
    agenda->readings[agenda->reading_count++] = reading;
    return true;
}

static bool add_powder(const ListBuilder *builder, Reading reading, const Powder *powder, Error *error)
{
    const double weight = reading.weight;
    for (const PowderOrientation *orientation = powder->orientations;
         orientation < powder->orientations + powder->count; orientation++) {
        reading.weight = weight * orientation->weight;
        TRY(add_contribution(builder, reading, orientation->axis, error));
    }
    return true;
}

static bool add_point(const ListBuilder *builder, size_t system, size_t point, Error *error)
{
    const SpectrumListInput *input = builder->input;
    const Curves *curves = input->curves;
    const Probe probe = point_observable(curves, input->rotations, point);
    const double field = probe == PROBE_RESPONSE ? 0 : curves->zeeman[point];
    const bool is_ratio = probe == PROBE_MOMENT && curves_function(curves, point) == THERMAL_SUSCEPTIBILITY;
    Reading reading = {.key = {.system = system},
                       .probe = probe,
                       .observed = curves->observed[point],
                       .beta = curves->beta[point],
                       .field = field,
                       .point = point,
                       .weight = is_ratio ? 1 / field : 1};
    if (probe == PROBE_MOMENT && field == 0 &&
        (curves_is_powder(curves, point) || has_time_reversal(input->rotations)))
        return true;
    if ((input->rotations->is_isotropic && probe != PROBE_VALUE) || (field == 0 && probe < PROBE_MOMENT))
        return add_contribution(builder, reading, (const double[]){0, 0, 1}, error);
    if (!curves_is_powder(curves, point))
        return add_contribution(builder, reading, curves->axes[point], error);
    TRY(add_powder(builder, reading, probe == PROBE_RESPONSE ? &builder->axes : &builder->usual, error));
    reading.key.is_finer = true;
    return probe == PROBE_RESPONSE || !input->assesses || input->weights[system] == 0 ||
           add_powder(builder, reading, &builder->finer, error);
}

/* Contributions are sorted by SORT_KEYS numbers, of which the first SPECTRUM_KEYS identify the spectrum. */
enum { SPECTRUM_KEYS = 8, SORT_KEYS = SPECTRUM_KEYS + 4 };

static void fill_sort_keys(const Reading *reading, double keys[SORT_KEYS])
{
    const SpectrumKey *key = &reading->key;
    const double all[SORT_KEYS] = {
        (double)key->system, key->components,       key->is_finer, key->is_shifted, key->axis[0],
        key->axis[1],        key->axis[2],          key->field,    reading->probe,  (double)reading->observed,
        reading->beta,       (double)reading->point};
    memcpy(keys, all, sizeof all);
}

static int compare_contributions(const Reading *one, const Reading *other, size_t depth)
{
    double keys[2][SORT_KEYS];
    fill_sort_keys(one, keys[0]);
    fill_sort_keys(other, keys[1]);
    for (size_t i = 0; i < depth; i++)
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    return 0;
}

static int by_spectrum(const void *one, const void *other)
{
    return compare_contributions(one, other, SORT_KEYS);
}

static bool add_spectrum(Agenda *agenda, const SpectrumListInput *input, size_t first, size_t end,
                         Error *error)
{
    const SpectrumKey key = agenda->readings[first].key;
    FieldSpectrum spectrum = {.key = key,
                              .first = first,
                              .count = end - first,
                              .has_slopes = input->wants_slopes && input->curves->hamiltonian_count &&
                                            !key.is_finer && input->weights[key.system] != 0};
    TRY(subject_mount(&input->systems[key.system], key.components, input->blocks_pool, &spectrum.mount,
                      error) &&
        RESERVE(&agenda->pool, agenda->spectra, agenda->count + 1, error));
    spectrum.needs_diagonals = spectrum.has_slopes;
    for (const Reading *reading = agenda->readings + first; reading < agenda->readings + end; reading++) {
        spectrum.needs_diagonals |=
            reading->probe == PROBE_VALUE || (reading->probe >= PROBE_MOMENT && !key.is_shifted);
        spectrum.responses += reading_needs_response(reading, &spectrum);
    }
    agenda->spectra[agenda->count++] = spectrum;
    return true;
}

bool spectrum_list_build(Agenda *agenda, const SpectrumListInput *input, Error *error)
{
    SCOPED_POOL(scratch);
    *agenda = (Agenda){0};
    ListBuilder builder = {.agenda = agenda, .input = input};
    TRY(powder_orientations(input->rotations, 0, &scratch, &builder.axes, error) &&
        powder_orientations(input->rotations, input->nodes, &scratch, &builder.usual, error) &&
        powder_orientations(input->rotations, powder_finer_nodes(input->nodes), &scratch, &builder.finer,
                            error));
    for (size_t system = 0; system < input->system_count; system++)
        for (size_t point = 0;
             (input->assesses || input->weights[system] != 0) && point < input->curves->count; point++)
            TRY(add_point(&builder, system, point, error));
    if (agenda->reading_count)
        qsort(agenda->readings, agenda->reading_count, sizeof *agenda->readings, by_spectrum);
    for (size_t first = 0, end = 0; first < agenda->reading_count; first = end) {
        while (end < agenda->reading_count &&
               compare_contributions(&agenda->readings[first], &agenda->readings[end], SPECTRUM_KEYS) == 0)
            end++;
        TRY(add_spectrum(agenda, input, first, end, error));
    }
    return true;
}

void spectrum_list_free(Agenda *agenda)
{
    pool_free(&agenda->pool);
    *agenda = (Agenda){0};
}
