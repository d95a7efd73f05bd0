#include "tasks/curve/curve_report.h"

#include <stdlib.h>

#include "base/text.h"
#include "io/curves/units.h"

/* Finds an entry of `count` texts. If it is missing, this returns NULL and record_check will fail. */
static const Entry *require_texts(Record *record, const char *name, size_t count)
{
    return record_require(record, name, ENTRY_TEXT, count) ? record_find(record, name) : NULL;
}

/* The entries of the record from which a table of a curve's points is written. */
typedef struct {
    /* The titles of each curve's columns of quantity, temperature and field, and the labels of any terms
     * whose averages the curves give. */
    const Entry *titles, *temperature_titles, *field_titles, *terms;
    /* For each point: the temperature and field as the user gave them, and the model's value. */
    const double *temperatures, *fields, *model;
} PointColumns;

static bool view_points(PointColumns *points, Record *record, const Problem *problem, Error *error)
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

/* Writes the cell for a point's field direction: "powder", "x", "y", "z", or three components. */
static void put_axis(Output *output, const Curves *curves, size_t point)
{
    char text[AXES * sizeof(ShortText)];
    const double *axis = curves->axes[point];
    snprintf(text, sizeof text, "%s %s %s", format_number(axis[0]).text, format_number(axis[1]).text,
             format_number(axis[2]).text);
    output_text(output, curves_is_powder(curves, point) ? "powder"
                        : axis[0] == 1                  ? "x"
                        : axis[1] == 1                  ? "y"
                        : axis[2] == 1                  ? "z"
                                                        : text);
}

bool curve_report_curve(Record *record, const Problem *problem, Output *output, Error *error)
{
    const Curves *curves = &problem->curves;
    const double *errors = record_optional(record, "result/curve_error", ENTRY_REAL, curves->count),
                 *truncations = record_optional(record, "result/truncation", ENTRY_REAL, curves->count);
    PointColumns points;
    TRY(view_points(&points, record, problem, error));
    const bool has_field = *entry_text(points.field_titles, 0),
               has_axes = record_number(record, "curves/has_axis", 0) != 0 && !record_find(record, "axis");
    output_title(output, entry_text(points.temperature_titles, 0));
    if (has_field)
        output_title(output, entry_text(points.field_titles, 0));
    output_titles(output, has_axes ? "axis" : "");
    output_titles(output, points.terms ? "term" : "");
    output_titles(output, errors ? "error" : "");
    output_titles(output, truncations ? "truncation" : "");
    output_title(output, entry_text(points.titles, 0));
    for (size_t i = 0; i < curves->count; i++) {
        output_number(output, points.temperatures[i]);
        if (has_field)
            output_number(output, points.fields[i]);
        if (has_axes)
            put_axis(output, curves, i);
        if (curves->observed[i] >= 0)
            output_text(output, entry_text(points.terms, (size_t)curves->observed[i]));
        if (errors)
            output_number(output, errors[i]);
        if (truncations)
            output_number(output, truncations[i]);
        output_number(output, points.model[i]);
    }
    return true;
}

bool curve_report_residuals(Record *record, const Problem *problem, Output *output, Error *error)
{
    const Curves *curves = &problem->curves;
    const double *truncations = record_optional(record, "result/curve_truncation", ENTRY_REAL, curves->count);
    const Entry *names = require_texts(record, "curves/name", curves->curve_count);
    record_require(record, "problem/points/value", ENTRY_REAL, curves->count);
    PointColumns points;
    TRY(view_points(&points, record, problem, error));
    const bool has_units = record_find(record, "units");
    const double tesla = has_units ? curves->kelvins / BOHR_KELVINS : 1;
    output_titles(output, "curve,quantity");
    output_titles(output, has_units ? "temperature [K],field [T]" : "temperature,field");
    output_titles(output, "axis,target,fitted,residual");
    output_titles(output, curves->errors ? "error" : "");
    output_titles(output, truncations ? "truncation" : "");
    for (size_t i = 0; i < curves->fitted_count; i++) {
        const size_t curve = (size_t)curves->curve[i];
        output_text(output, entry_text(names, curve));
        output_text(output, curves->observed[i] >= 0 ? entry_text(points.terms, (size_t)curves->observed[i])
                                                     : entry_text(points.titles, curve));
        output_number(output, round_to_15_digits(curves_kelvin(curves, i)));
        output_number(output, round_to_15_digits(curves->zeeman[i] * tesla));
        put_axis(output, curves, i);
        output_number(output, curves->values[i]);
        output_number(output, points.model[i]);
        output_number(output, points.model[i] - curves->values[i]);
        if (curves->errors)
            output_number(output, curves->errors[i]);
        if (truncations)
            output_number(output, truncations[i]);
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
