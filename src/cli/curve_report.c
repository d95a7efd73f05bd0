#include "cli/curve_report.h"

#include "base/text.h"
#include "io/curves/units.h"
#include "io/text/writer.h"

/* NULL is a fault of the record. */
static const Entry *require_texts(Record *record, const char *name, size_t count)
{
    return record_require(record, name, ENTRY_TEXT, count) ? record_find(record, name) : NULL;
}

typedef struct {
    const Entry *titles, *temperature_titles, *field_titles, *terms;
    const double *temperatures, *fields, *model;
} Points;

static bool view_points(Points *points, Record *record, const Problem *problem, Error *error)
{
    const Curves *curves = &problem->curves;
    if (!record_find(record, "result/curve"))
        return REFUSE(error, "the run has no curve yet");
    *points = (Points){require_texts(record, "problem/curves/title", curves->curve_count),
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

static void print_text(const char *text)
{
    putchar(',');
    write_cell(stdout, text);
}

static void print_axis(const Curves *curves, size_t point)
{
    char text[AXES * sizeof(Phrase)];
    const double *axis = curves->axes[point];
    snprintf(text, sizeof text, "%s %s %s", phrase_number(axis[0]).text, phrase_number(axis[1]).text,
             phrase_number(axis[2]).text);
    print_text(curves_is_powder(curves, point) ? "powder"
               : axis[0] == 1                  ? "x"
               : axis[1] == 1                  ? "y"
               : axis[2] == 1                  ? "z"
                                               : text);
}

bool curve_report_curve(Record *record, const Problem *problem, Error *error)
{
    const Curves *curves = &problem->curves;
    const double *errors = record_optional(record, "result/curve_error", ENTRY_REAL, curves->count),
                 *truncations = record_optional(record, "result/truncation", ENTRY_REAL, curves->count);
    Points points;
    TRY(view_points(&points, record, problem, error));
    const bool has_field = *entry_text(points.field_titles, 0),
               has_axes = record_number(record, "curves/has_axis", 0) != 0 && !record_find(record, "axis");
    write_cell(stdout, entry_text(points.temperature_titles, 0));
    if (has_field)
        print_text(entry_text(points.field_titles, 0));
    printf("%s%s%s%s", has_axes ? ",axis" : "", points.terms ? ",term" : "", errors ? ",error" : "",
           truncations ? ",truncation" : "");
    print_text(entry_text(points.titles, 0));
    for (size_t i = 0; i < curves->count; i++) {
        printf("\n%s", phrase_number(points.temperatures[i]).text);
        if (has_field)
            write_number(stdout, points.fields[i]);
        if (has_axes)
            print_axis(curves, i);
        if (curves->observed[i] >= 0)
            print_text(entry_text(points.terms, (size_t)curves->observed[i]));
        if (errors)
            write_number(stdout, errors[i]);
        if (truncations)
            write_number(stdout, truncations[i]);
        write_number(stdout, points.model[i]);
    }
    putchar('\n');
    return true;
}

bool curve_report_residuals(Record *record, const Problem *problem, Error *error)
{
    const Curves *curves = &problem->curves;
    const double *truncations = record_optional(record, "result/curve_truncation", ENTRY_REAL, curves->count);
    const Entry *names = require_texts(record, "curves/name", curves->curve_count);
    record_require(record, "problem/points/value", ENTRY_REAL, curves->count);
    Points points;
    TRY(view_points(&points, record, problem, error));
    const bool has_units = record_find(record, "units");
    const double tesla = has_units ? curves->kelvins / BOHR_KELVINS : 1;
    printf("curve,quantity,%s,axis,target,fitted,residual%s%s\n",
           has_units ? "temperature [K],field [T]" : "temperature,field", curves->errors ? ",error" : "",
           truncations ? ",truncation" : "");
    for (size_t i = 0; i < curves->count; i++) {
        const size_t curve = (size_t)curves->curve[i];
        write_cell(stdout, entry_text(names, curve));
        print_text(curves->observed[i] >= 0 ? entry_text(points.terms, (size_t)curves->observed[i])
                                            : entry_text(points.titles, curve));
        printf(",%.15g,%.15g", curves_kelvin(curves, i), curves->zeeman[i] * tesla);
        print_axis(curves, i);
        write_number(stdout, curves->values[i]);
        write_number(stdout, points.model[i]);
        write_number(stdout, points.model[i] - curves->values[i]);
        if (curves->errors)
            write_number(stdout, curves->errors[i]);
        if (truncations)
            write_number(stdout, truncations[i]);
        putchar('\n');
    }
    return true;
}

bool curve_report_minima(Record *record, const Problem *problem, Error *error)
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
    fputs("starts,misfit", stdout);
    for (size_t j = 0; j < problem->count; j++)
        print_text(entry_text(problem->labels, j));
    for (size_t i = 0; i < count; i++) {
        printf("\n%lld", (long long)starts[i]);
        write_number(stdout, misfits[i]);
        for (size_t j = 0; j < problem->count; j++)
            write_number(stdout, *rows++);
    }
    putchar('\n');
    return true;
}
