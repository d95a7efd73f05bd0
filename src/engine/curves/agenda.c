#include "engine/curves/agenda.h"

#include <stdlib.h>

#include "base/vector.h"

/* M / B is its limit to 1e-10 below this beta muB B, and would lose more than that to rounding. */
static const double LINEAR_FIELD = 2e-7;

enum { ALONG_Z = 1 << 2 };

typedef struct {
    Agenda *agenda;
    const AgendaNeeds *needs;
    struct Powder {
        Grain *grains;
        size_t count;
    } axes, usual, finer;
} Maker;

static Probe probe_of(const Curves *curves, const Rotations *rotations, size_t point)
{
    const ThermalFunction function = curves_function(curves, point);
    const double strength = fabs(curves->beta[point] * curves->zeeman[point]);
    if (function == THERMAL_SUSCEPTIBILITY &&
        (strength == 0 || (strength < LINEAR_FIELD && rotations_reverse_time(rotations))))
        return PROBE_RESPONSE;
    return function == THERMAL_HEAT_CAPACITY ? PROBE_HEAT_CAPACITY
           : function == THERMAL_ENTROPY     ? PROBE_ENTROPY
           : function == THERMAL_AVERAGE     ? PROBE_VALUE
                                             : PROBE_MOMENT;
}

bool agenda_needs_nodes(const Curves *curves, const Rotations *rotations, size_t point)
{
    const Probe probe = probe_of(curves, rotations, point);
    return curves_is_powder(curves, point) && curves->zeeman[point] != 0 && probe != PROBE_RESPONSE &&
           (!rotations->is_isotropic || probe == PROBE_VALUE);
}

static bool can_shift(const Maker *maker, size_t index, bool *can, Error *error)
{
    Subject *subject = &maker->needs->subjects[index];
    Mount *mount;
    *can = false;
    if (!specimen_has_one_g(subject->specimen))
        return true;
    TRY(subject_mount(subject, 0, maker->needs->mount_pool, &mount, error));
    *can = symmetry_conserves_sz(&mount->magnet.symmetry);
    return true;
}

/* A local value in a field tells a sector from its flipped twin, so its mount has Sz, which no flip keeps. */
static bool add_reading(const Maker *maker, Reading reading, const double axis[AXES], Error *error)
{
    Agenda *agenda = maker->agenda;
    SpectrumKey *key = &reading.key;
    key->is_shifted = reading.field == 0 && reading.probe < PROBE_MOMENT;
    TRY(key->is_shifted || axis[0] != 0 || axis[1] != 0 ||
        can_shift(maker, key->subject, &key->is_shifted, error));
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

static bool add_powder(const Maker *maker, Reading reading, const struct Powder *powder, Error *error)
{
    const double weight = reading.weight;
    for (const Grain *grain = powder->grains; grain < powder->grains + powder->count; grain++) {
        reading.weight = weight * grain->weight;
        TRY(add_reading(maker, reading, grain->axis, error));
    }
    return true;
}

static bool add_point(const Maker *maker, size_t subject, size_t point, Error *error)
{
    const AgendaNeeds *needs = maker->needs;
    const Curves *curves = needs->curves;
    const Probe probe = probe_of(curves, needs->rotations, point);
    const double field = probe == PROBE_RESPONSE ? 0 : curves->zeeman[point];
    const bool is_ratio = probe == PROBE_MOMENT && curves_function(curves, point) == THERMAL_SUSCEPTIBILITY;
    Reading reading = {.key = {.subject = subject},
                       .probe = probe,
                       .observed = curves->observed[point],
                       .beta = curves->beta[point],
                       .field = field,
                       .point = point,
                       .weight = is_ratio ? 1 / field : 1};
    if (probe == PROBE_MOMENT && field == 0 &&
        (curves_is_powder(curves, point) || rotations_reverse_time(needs->rotations)))
        return true;
    if ((needs->rotations->is_isotropic && probe != PROBE_VALUE) || (field == 0 && probe < PROBE_MOMENT))
        return add_reading(maker, reading, (const double[]){0, 0, 1}, error);
    if (!curves_is_powder(curves, point))
        return add_reading(maker, reading, curves->axes[point], error);
    TRY(add_powder(maker, reading, probe == PROBE_RESPONSE ? &maker->axes : &maker->usual, error));
    reading.key.is_finer = true;
    return probe == PROBE_RESPONSE || !needs->assesses || needs->weights[subject] == 0 ||
           add_powder(maker, reading, &maker->finer, error);
}

static int compare(const double *one, const double *other, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (one[i] != other[i])
            return one[i] < other[i] ? -1 : 1;
    return 0;
}

enum { KEY_RANKS = 8, READING_RANKS = KEY_RANKS + 4 };

static void rank_reading(const Reading *reading, double ranks[READING_RANKS])
{
    const SpectrumKey *key = &reading->key;
    const double all[READING_RANKS] = {(double)key->subject, key->components,
                                       key->is_finer,        key->is_shifted,
                                       key->axis[0],         key->axis[1],
                                       key->axis[2],         key->field,
                                       reading->probe,       (double)reading->observed,
                                       reading->beta,        (double)reading->point};
    memcpy(ranks, all, sizeof all);
}

static int compare_readings(const Reading *one, const Reading *other, size_t depth)
{
    double ranks[2][READING_RANKS];
    rank_reading(one, ranks[0]);
    rank_reading(other, ranks[1]);
    return compare(ranks[0], ranks[1], depth);
}

static int by_spectrum(const void *one, const void *other)
{
    return compare_readings(one, other, READING_RANKS);
}

static bool add_spectrum(Agenda *agenda, const AgendaNeeds *needs, size_t first, size_t end, Error *error)
{
    const SpectrumKey key = agenda->readings[first].key;
    FieldSpectrum spectrum = {.key = key,
                              .first = first,
                              .count = end - first,
                              .has_slopes = needs->wants_slopes && needs->curves->acting && !key.is_finer &&
                                            needs->weights[key.subject] != 0};
    TRY(subject_mount(&needs->subjects[key.subject], key.components, needs->mount_pool, &spectrum.mount,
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

static bool find_powder(struct Powder *powder, const AgendaNeeds *needs, int nodes, Pool *pool, Error *error)
{
    return rotations_powder(needs->rotations, nodes, pool, &powder->grains, &powder->count, error);
}

bool agenda_make(Agenda *agenda, const AgendaNeeds *needs, Error *error)
{
    SCOPED_POOL(scratch);
    *agenda = (Agenda){0};
    Maker maker = {.agenda = agenda, .needs = needs};
    TRY(find_powder(&maker.axes, needs, 0, &scratch, error) &&
        find_powder(&maker.usual, needs, needs->nodes, &scratch, error) &&
        find_powder(&maker.finer, needs, rotations_finer_nodes(needs->nodes), &scratch, error));
    for (size_t subject = 0; subject < needs->subject_count; subject++)
        for (size_t point = 0;
             (needs->assesses || needs->weights[subject] != 0) && point < needs->curves->count; point++)
            TRY(add_point(&maker, subject, point, error));
    if (agenda->reading_count)
        qsort(agenda->readings, agenda->reading_count, sizeof *agenda->readings, by_spectrum);
    for (size_t first = 0, end = 0; first < agenda->reading_count; first = end) {
        while (end < agenda->reading_count &&
               compare_readings(&agenda->readings[first], &agenda->readings[end], KEY_RANKS) == 0)
            end++;
        TRY(add_spectrum(agenda, needs, first, end, error));
    }
    return true;
}

void agenda_free(Agenda *agenda)
{
    pool_free(&agenda->pool);
    *agenda = (Agenda){0};
}
