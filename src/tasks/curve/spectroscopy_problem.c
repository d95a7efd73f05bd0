#include "tasks/curve/spectroscopy_problem.h"

#include <math.h>

#include "base/vector.h"

static ThermalFunction function_of(const CurveFile *curve)
{
    return quantity_table[curve->headings[ROLE_QUANTITY].quantity].function;
}

double spectroscopy_count_levels(const TableContext *tables)
{
    double states = 1;
    for (int i = 0; i < tables->sites.count; i++)
        states *= spins_levels(tables->spins, tables->sites.named[i].site);
    return states;
}

static bool check_point(const CurveFile *curve, const CurvePoint *point, double states, Error *error)
{
    const double highest = fmax((double)point->levels.from, (double)point->levels.to);
    if (function_of(curve) == THERMAL_SCATTERING && point->field != 0)
        return REFUSE(error, "a neutron spectrum is that of a powder without a field. In a field, fit the "
                             "energies of its lines as transitions");
    if (function_of(curve) == THERMAL_SCATTERING && curve->axis && vector_largest(point->axis, AXES) > 0)
        return REFUSE(error, "the file states an axis, but a neutron spectrum is that of a powder. For a "
                             "single crystal, fit the energies of its lines as transitions");
    return highest < states || REFUSE(error,
                                      "there is no level %.0f: the model has %.0f, counted from 0 and with "
                                      "each degenerate one apart",
                                      highest, states);
}

bool spectroscopy_check(const CurveFile *curves, size_t count, const TableContext *tables, Error *error)
{
    const double states = spectroscopy_count_levels(tables);
    for (const CurveFile *curve = curves; curve < curves + count; curve++) {
        if (function_of(curve) != THERMAL_SCATTERING && function_of(curve) != THERMAL_TRANSITION)
            continue;
        if (tables->lattice.torus.sites)
            return REFUSE(
                error,
                "%s: an infinite lattice has no single levels, and so no transitions or neutron spectrum",
                curve->name);
        if (function_of(curve) == THERMAL_SCATTERING && tables->sites.count > 1)
            return REFUSE(
                error,
                "%s: a neutron spectrum is computed for one ion, but the model has %d. With several, the "
                "intensity depends on Q and on "
                "their positions, which qis does not take. Fit the energies of the lines as transitions",
                curve->name, tables->sites.count);
        for (const CurvePoint *point = curve->points; point < curve->points + curve->count; point++)
            TRY(check_point(curve, point, states, error) ||
                (point->line ? AT_LINE(error, curve->name, point->line)
                             : WITHIN(error, "%s: ", curve->name)));
    }
    return true;
}

static bool store_spectra(const CurveFile *curves, size_t count, size_t points, double kelvins,
                          Record *record, Error *error)
{
    SCOPED_POOL(scratch);
    double *energies = record_put(record, "problem/points/energy", ENTRY_REAL, VECTOR(points), NULL),
           *resolutions = record_put(record, "problem/points/resolution", ENTRY_REAL, VECTOR(points), NULL),
           *units = record_put(record, "problem/curves/energy_unit", ENTRY_REAL, VECTOR(count), NULL);
    const char **titles = ALLOC(&scratch, const char *, count);
    TRY(record_check(record, error) && pool_check(&scratch, error));
    for (size_t c = 0; c < count; c++) {
        const bool is_spectrum = function_of(&curves[c]) == THERMAL_SCATTERING;
        units[c] = is_spectrum ? curves[c].energy_scale / kelvins : 1;
        titles[c] = is_spectrum ? heading_title(&curves[c].energy_heading, &scratch) : "";
        for (size_t i = 0; i < curves[c].count; i++) {
            *energies++ = curves[c].points[i].energy;
            *resolutions++ = curves[c].points[i].resolution;
        }
    }
    TRY(pool_check(&scratch, error));
    record_put_texts(record, "problem/curves/energy_title", titles, count);
    return true;
}

bool spectroscopy_store(const CurveFile *curves, size_t count, double kelvins, Record *record, Error *error)
{
    size_t points = 0;
    bool has_spectra = false, has_transitions = false;
    for (size_t c = 0; c < count; c++) {
        points += curves[c].count;
        has_spectra |= function_of(&curves[c]) == THERMAL_SCATTERING;
        has_transitions |= function_of(&curves[c]) == THERMAL_TRANSITION;
    }
    LevelPair *pairs =
        has_transitions ? record_put(record, "problem/points/levels", ENTRY_INTEGER, TABLE(points, 2), NULL)
                        : NULL;
    for (size_t c = 0; pairs && c < count; c++)
        for (size_t i = 0; i < curves[c].count; i++)
            *pairs++ = curves[c].points[i].levels;
    return !has_spectra || store_spectra(curves, count, points, kelvins, record, error);
}
