#include "io/curves/spectrum_columns.h"

#include <math.h>

#include "io/text/number.h"

bool spectrum_columns_open(SpectrumColumns *self, const Source *source, CurveFile *curve,
                           CurveContext *context, Error *error)
{
    const CurveHeading *headings = self->layout->headings;
    const Statement *stated = &source->statements.of[STATED_RESOLUTION];
    const char *of_errors = headings[ROLE_ERROR].unit.text;
    if (*of_errors && !text_among(of_errors, "%") &&
        !text_equal(of_errors, headings[ROLE_QUANTITY].unit.text))
        return REFUSE(error, "the error has the unit '%s', but it must have that of the intensity, or %%",
                      of_errors);
    curve->energy_heading = headings[ROLE_ENERGY];
    TRY(heading_scale(&curve->energy_heading, context->has_units, &curve->energy_scale, error));
    if (self->layout->column_of[ROLE_RESOLUTION] != NO_COLUMN) {
        if (stated->text)
            source_warn_at(source, stated->line,
                           "this comment is not taken for the resolution, which has a column");
        TRY(heading_scale(&headings[ROLE_RESOLUTION], context->has_units, &self->resolution_unit, error));
    } else if (stated->text) {
        if (stated->contrary_line)
            return REFUSE(error, "the lines %zu and %zu give different resolutions; use a column",
                          stated->line, stated->contrary_line);
        TRY(energy_read(stated->text, context->has_units, &self->resolution, error) ||
            WITHIN(error, "in the resolution of line %zu, ", stated->line));
    } else if (context->given_resolution >= 0) {
        self->resolution = context->given_resolution;
        context->has_taken_resolution = true;
    } else {
        return REFUSE(
            error,
            "a spectrum needs the full width of its Gaussian resolution: a column 'resolution', a line such "
            "as '# resolution: 0.3 meV', or --resolution. Give 0 for lines that have only their linewidth");
    }
    self->resolution_unit /= curve->energy_scale;
    self->resolution /= curve->energy_scale;
    return true;
}

static bool read_energies(const SpectrumColumns *self, const Fields *row, CurvePoint *point, Error *error)
{
    const size_t *column_of = self->layout->column_of;
    point->resolution = self->resolution;
    TRY(marks_read(self->marks, fields_at(row, column_of[ROLE_ENERGY]), "the energy", point->line,
                   &point->energy, error));
    point->energy *= self->layout->headings[ROLE_ENERGY].is_negated ? -1 : 1;
    if (column_of[ROLE_RESOLUTION] == NO_COLUMN)
        return true;
    TRY(marks_read(self->marks, fields_at(row, column_of[ROLE_RESOLUTION]), "the resolution", point->line,
                   &point->resolution, error));
    point->resolution *= self->resolution_unit;
    return point->resolution >= 0 || REFUSE(error, "the resolution is a width, and cannot be negative");
}

static bool read_levels(const SpectrumColumns *self, const Fields *row, CurvePoint *point, Error *error)
{
    const size_t *column_of = self->layout->column_of;
    double from = 0, to;
    TRY((column_of[ROLE_FROM] == NO_COLUMN ||
         number_read_whole(fields_at(row, column_of[ROLE_FROM]), "a level", 0, MOST_COUNTED_LEVELS - 1, &from,
                           error)) &&
        number_read_whole(fields_at(row, column_of[ROLE_TO]), "a level", 0, MOST_COUNTED_LEVELS - 1, &to,
                          error));
    point->levels = (LevelPair){(int64_t)from, (int64_t)to};
    if (spectrum_columns_is_origin(self, point))
        return fabs(point->value) <= 5 * point->error ||
               REFUSE(error,
                      "the energies of levels count from the lowest, so level 0 must have the energy 0");
    if (from == to)
        return REFUSE(error, "the transition goes from level %.0f to itself", from);
    return from < to || point->value <= 0 ||
           REFUSE(error,
                  "the transition is E(to) - E(from), which is not positive from level %.0f down to %.0f. "
                  "Exchange the two",
                  from, to);
}

bool spectrum_columns_read(const SpectrumColumns *self, const Fields *row, CurvePoint *point, Error *error)
{
    const size_t *column_of = self->layout->column_of;
    return (column_of[ROLE_ENERGY] == NO_COLUMN || read_energies(self, row, point, error)) &&
           (column_of[ROLE_TO] == NO_COLUMN || read_levels(self, row, point, error));
}
