#include "io/curves/curve_grid.h"

#include <stdio.h>

#include "base/vector.h"
#include "io/text/fields.h"
#include "io/text/number.h"

typedef struct {
    size_t count;
    double *values;
} NumberList;

/* Returns the unit that follows the last number of a list, and cuts it off the text. */
static ShortText cut_unit(char *text)
{
    char *last = text;
    for (char *at = text; *at; at++)
        last = strchr(",:", *at) ? at + 1 : last;
    double number;
    last += strspn(last, " +-");
    const char *end = text_starts_with(last, "log") ? last + strlen("log") : number_scan(last, &number);
    const ShortText unit = heading_bare_unit(end ? text_to_ascii(end).text : "");
    if (end)
        last[end - last] = '\0';
    return unit;
}

/* Expands FROM:TO:COUNT or FROM:TO:COUNT:log, already split at the colons, into a list of numbers. */
static bool read_range(const Fields *cells, NumberList *list, Pool *pool, Error *error)
{
    double ends[2], count;
    const bool is_log = cells->count == 4 && text_equal(cells->cells[3], "log");
    if (cells->count != 3 && !is_log)
        return REFUSE(error, "a range is FROM:TO:COUNT, or FROM:TO:COUNT:log");
    TRY(number_read(cells->cells[0], "the start", &ends[0], error) &&
        number_read(cells->cells[1], "the end", &ends[1], error) &&
        number_read_whole(cells->cells[2], "the count", 1 + (ends[0] != ends[1]), 1e6, &count, error) &&
        (!is_log || ends[0] * ends[1] > 0 || REFUSE(error, "a logarithmic range cannot reach zero")) &&
        RESERVE(pool, list->values, list->count = (size_t)count, error));
    for (size_t i = 0; i < list->count; i++) {
        const double fraction = (double)i / fmax(count - 1, 1);
        ShortText rounded; /* so that 0.3 is not printed as 0.30000000000000004 */
        snprintf(rounded.text, sizeof rounded.text, "%.15g",
                 is_log ? ends[0] * pow(ends[1] / ends[0], fraction)
                        : (ends[0] * (count - 1 - (double)i) + ends[1] * (double)i) / fmax(count - 1, 1));
        TRY(number_read(rounded.text, "a point", &list->values[i], error));
    }
    list->values[0] = ends[0];
    list->values[list->count - 1] = ends[1];
    return true;
}

/* Parses a list or a range of numbers, and stores the unit at its end in `heading`. */
static bool read_list(const char *text, CurveHeading *heading, NumberList *list, Pool *pool, Error *error)
{
    SCOPED_FIELDS(cells);
    char *copy = pool_format(pool, "%s", text);
    TRY(pool_check(pool, error));
    heading->unit = cut_unit(copy);
    const bool is_range = strchr(copy, ':');
    if (is_range && strchr(copy, ','))
        return REFUSE(error, "give either a list or a range, with a decimal point");
    TRY(fields_split(&cells, copy, is_range ? ':' : ',', error));
    if (is_range)
        return read_range(&cells, list, pool, error);
    TRY(RESERVE(pool, list->values, list->count = cells.count, error));
    for (size_t i = 0; i < cells.count; i++)
        TRY(number_read(cells.cells[i], "a point", &list->values[i], error));
    return true;
}

/* Gives a heading the usual unit if it has none, and finds its scale. */
static bool find_scale(CurveHeading *heading, const CurveContext *context, double *scale, Error *error)
{
    if (context->has_units && !*heading->unit.text && heading_unit_kind(heading) < UNIT_KINDS)
        heading->unit = heading_bare_unit(unit_usual(heading_unit_kind(heading)));
    return heading_scale(heading, context->has_units, scale, error);
}

/* Adds the points of one temperature and field. */
static bool add_points(CurveFile *curve, CurvePoint point, const CurveGrid *grid, const NumberList *energies,
                       const CurveContext *context, Error *error)
{
    const Quantity quantity = grid->quantity.quantity;
    const size_t count = quantity == QUANTITY_VALUE       ? context->observed.count
                         : quantity == QUANTITY_INTENSITY ? energies->count
                         : quantity == QUANTITY_LEVELS    ? grid->levels
                                                          : 1;
    for (size_t i = 0; i < count; i++) {
        point.observed = quantity == QUANTITY_VALUE ? (int64_t)i : -1;
        point.levels.to = quantity == QUANTITY_LEVELS ? (int64_t)i : 0;
        point.energy = quantity == QUANTITY_INTENSITY ? energies->values[i] : 0;
        TRY(curve_file_add(curve, point, error));
    }
    return true;
}

bool curve_grid_make(CurveFile *curve, const CurveGrid *grid, const CurveContext *context, Error *error)
{
    SCOPED_POOL(scratch);
    NumberList temperatures = {0}, fields = {0}, energies = {0};
    *curve = (CurveFile){.name = "--curve",
                         .headings = {grid->quantity,
                                      {.role = grid->temperatures ? ROLE_TEMPERATURE : ROLE_NONE},
                                      {.role = grid->fields || grid->levels ? ROLE_FIELD : ROLE_NONE}},
                         .scales = {1, 1, 1},
                         .energy_heading = {.role = ROLE_ENERGY}};
    CurveHeading *headings = curve->headings;
    TRY((read_list(grid->temperatures ? grid->temperatures : "1", &headings[ROLE_TEMPERATURE], &temperatures,
                   &scratch, error) ||
         WITHIN(error, "--temperature: ")) &&
        (read_list(grid->fields ? grid->fields : "0", &headings[ROLE_FIELD], &fields, &scratch, error) ||
         WITHIN(error, "--field: ")) &&
        (read_list(grid->energies ? grid->energies : "0", &curve->energy_heading, &energies, &scratch,
                   error) ||
         WITHIN(error, "--energy: ")));
    /* Levels and energy transfers are in the model's unit, unless they name another. */
    CurveHeading *of_energies = grid->levels ? &headings[ROLE_QUANTITY] : &curve->energy_heading;
    if (context->has_units && !*of_energies->unit.text)
        of_energies->unit = heading_bare_unit(context->units);
    for (CurveRole role = 0; role <= ROLE_FIELD; role++)
        TRY(headings[role].role == ROLE_NONE ||
            find_scale(&headings[role], context, &curve->scales[role], error));
    TRY(find_scale(&curve->energy_heading, context, &curve->energy_scale, error));
    CurvePoint point = {.resolution = fmax(context->given_resolution, 0) / curve->energy_scale};
    for (size_t f = 0; f < fields.count; f++)
        for (size_t t = 0; t < temperatures.count; t++) {
            point.field = fields.values[f];
            point.temperature = temperatures.values[t];
            TRY(add_points(curve, point, grid, &energies, context, error));
        }
    return curve->count ||
           REFUSE(error, "the model has no terms to give the values of; name some with --observe");
}
