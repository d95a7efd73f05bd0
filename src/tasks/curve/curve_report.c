#include "tasks/curve/curve_report.h"

#include <stdlib.h>

#include "base/vector.h"
#include "io/curves/units.h"

/* Finds an entry of `count` texts. If it is missing, this returns NULL and record_check will fail. */
static const Entry *require_texts(Record *record, const char *name, size_t count)
{
    return record_require(record, name, ENTRY_TEXT, count) ? record_find(record, name) : NULL;
}

bool curve_report_view(PointColumns *points, Record *record, const Problem *problem, Error *error)
{
    const Curves *curves = &problem->curves;
    if (!record_find(record, "result/curve"))
        return REFUSE(error, "the run has no curve yet");
    *points = (PointColumns){require_texts(record, "problem/curves/title", curves->curve_count),
                             require_texts(record, "problem/curves/temperature_title", curves->curve_count),
                             require_texts(record, "problem/curves/field_title", curves->curve_count),
                             problem->observed.count
                                 ? require_texts(record, "problem/observed/terms", problem->observed.count)
                                 : NULL,
                             record_require(record, "problem/points/temperature", ENTRY_REAL, curves->count),
                             record_require(record, "problem/points/field", ENTRY_REAL, curves->count),
                             record_require(record, "result/curve", ENTRY_REAL, curves->count)};
    return record_check(record, error);
}

/* Rounds to 15 digits, which removes the rounding error of a change of units. */
static double round_to_15_digits(double number)
{
    ShortText digits;
    snprintf(digits.text, sizeof digits.text, "%.15g", number);
    return strtod(digits.text, NULL);
}

LongText title_renamed(const char *title, const char *name)
{
    LongText renamed;
    snprintf(renamed.text, sizeof renamed.text, "%s%s", name, title + strcspn(title, " "));
    return renamed;
}

LongText axis_format(const double axis[AXES])
{
    LongText text;
    if (vector_largest(axis, AXES) == 0 || axis[0] == 1 || axis[1] == 1 || axis[2] == 1)
        snprintf(text.text, sizeof text.text, "%s",
                 axis[0] == 1   ? "x"
                 : axis[1] == 1 ? "y"
                 : axis[2] == 1 ? "z"
                                : "powder");
    else
        snprintf(text.text, sizeof text.text, "%s %s %s", format_number(axis[0]).text,
                 format_number(axis[1]).text, format_number(axis[2]).text);
    return text;
}

bool curve_report_curve(Record *record, const Problem *problem, Output *output, Error *error)
{
    const Curves *curves = &problem->curves;
    const double *errors = record_optional(record, "result/curve_error", ENTRY_REAL, curves->count),
                 *truncations = record_optional(record, "result/truncation", ENTRY_REAL, curves->count);
    PointColumns points;
    TRY(curve_report_view(&points, record, problem, error));
    const Entry *energy_titles =
        curves->energies ? require_texts(record, "problem/curves/energy_title", 1) : NULL;
    TRY(record_check(record, error));
    const bool has_temperature = *entry_text(points.temperature_titles, 0),
               has_field = *entry_text(points.field_titles, 0),
               has_axes = record_number(record, "curves/has_axis", 0) != 0 && !record_find(record, "axis");
    if (has_temperature)
        output_title(output, entry_text(points.temperature_titles, 0));
    if (has_field)
        output_title(output, entry_text(points.field_titles, 0));
    output_titles(output, has_axes ? "axis" : "");
    output_titles(output, points.terms ? "term" : "");
    output_titles(output, curves->level_pairs ? "from,to" : "");
    if (energy_titles) {
        output_title(output, entry_text(energy_titles, 0));
        output_title(output, title_renamed(entry_text(energy_titles, 0), "resolution").text);
    }
    output_titles(output, errors ? "error" : "");
    output_titles(output, truncations ? "truncation" : "");
    output_title(output, entry_text(points.titles, 0));
    for (size_t i = 0; i < curves->count; i++) {
        if (has_temperature)
            output_number(output, points.temperatures[i]);
        if (has_field)
            output_number(output, points.fields[i]);
        if (has_axes)
            output_text(output, axis_format(curves->axes[i]).text);
        if (curves->observed[i] >= 0)
            output_text(output, entry_text(points.terms, (size_t)curves->observed[i]));
        if (curves->level_pairs) {
            output_count(output, curves->level_pairs[i].from);
            output_count(output, curves->level_pairs[i].to);
        }
        if (energy_titles) {
            output_number(output, curves->energies[i]);
            output_number(output, round_to_15_digits(curves->resolutions[i]));
        }
        if (errors)
            output_number(output, errors[i]);
        if (truncations)
            output_number(output, truncations[i]);
        output_number(output, points.model[i]);
    }
    return true;
}

void put_number_if(Output *output, bool exists, double number)
{
    if (exists)
        output_number(output, number);
    else
        output_blank(output);
}

bool curve_report_residuals(Record *record, const Problem *problem, Output *output, Error *error)
{
    const Curves *curves = &problem->curves;
    const double *truncations = record_optional(record, "result/curve_truncation", ENTRY_REAL, curves->count);
    const Entry *names = require_texts(record, "curves/name", curves->curve_count);
    record_require(record, "problem/points/value", ENTRY_REAL, curves->count);
    PointColumns points;
    TRY(curve_report_view(&points, record, problem, error));
    const bool has_units = record_find(record, "units");
    const double tesla = has_units ? curves->kelvins / BOHR_KELVINS : 1;
    output_titles(output, "curve,quantity");
    output_titles(output, has_units ? "temperature [K],field [T]" : "temperature,field");
    output_titles(output, "axis,target,fitted,residual");
    output_titles(output, curves->errors ? "error" : "");
    output_titles(output, truncations ? "truncation" : "");
    output_titles(output, curves->energies ? "energy" : "");
    output_titles(output, curves->level_pairs ? "from,to" : "");
    for (size_t i = 0; i < curves->fitted_count; i++) {
        const size_t curve = (size_t)curves->curve[i];
        output_text(output, entry_text(names, curve));
        output_text(output, curves->observed[i] >= 0 ? entry_text(points.terms, (size_t)curves->observed[i])
                                                     : entry_text(points.titles, curve));
        const ThermalFunction function = curves_function(curves, i);
        put_number_if(output, *entry_text(points.temperature_titles, curve),
                      round_to_15_digits(curves_kelvin(curves, i)));
        output_number(output, round_to_15_digits(curves->zeeman[i] * tesla));
        output_text(output, axis_format(curves->axes[i]).text);
        output_number(output, curves->values[i]);
        output_number(output, points.model[i]);
        output_number(output, points.model[i] - curves->values[i]);
        if (curves->errors)
            output_number(output, curves->errors[i]);
        if (truncations)
            output_number(output, truncations[i]);
        if (curves->energies)
            put_number_if(output, function == THERMAL_SCATTERING, curves->energies[i]);
        if (curves->level_pairs) {
            put_number_if(output, function == THERMAL_TRANSITION, (double)curves->level_pairs[i].from);
            put_number_if(output, function == THERMAL_TRANSITION, (double)curves->level_pairs[i].to);
        }
    }
    return true;
}

bool curve_report_minima(Record *record, const Problem *problem, Output *output, Error *error)
{
    const Entry *first = record_find(record, "result/minima/misfit");
    if (!first)
        return REFUSE(
            error,
            "the run has no list of minima: that needs qis fit with --starts, and a run that has ended");
    const size_t count = entry_count(first);
    const double *misfits = record_require(record, "result/minima/misfit", ENTRY_REAL, count),
                 *rows =
                     record_require(record, "result/minima/coefficient", ENTRY_REAL, count * problem->count);
    const int64_t *starts = record_require(record, "result/minima/starts", ENTRY_INTEGER, count);
    TRY(record_check(record, error));
    output_titles(output, "starts,misfit");
    for (size_t j = 0; j < problem->count; j++)
        output_title(output, entry_text(problem->labels, j));
    for (size_t i = 0; i < count; i++) {
        output_count(output, starts[i]);
        output_number(output, misfits[i]);
        for (size_t j = 0; j < problem->count; j++)
            output_number(output, *rows++);
    }
    return true;
}
