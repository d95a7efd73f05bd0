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

bool curve_grid_make(CurveFile *curve, const char *quantity, const char *temperatures, const char *fields,
                     const CurveContext *context, Error *error)
{
    SCOPED_POOL(scratch);
    NumberList temperature_list = {0}, field_list = {0};
    size_t index;
    *curve = (CurveFile){.name = "--curve",
                         .headings = {heading_read(quantity),
                                      {.role = ROLE_TEMPERATURE},
                                      {.role = fields ? ROLE_FIELD : ROLE_NONE}}};
    CurveHeading *headings = curve->headings;
    TRY(headings[ROLE_QUANTITY].role == ROLE_QUANTITY ||
        name_find(quantity, quantity_name, "quantity", &index, error));
    TRY((read_list(temperatures, &headings[ROLE_TEMPERATURE], &temperature_list, &scratch, error) ||
         WITHIN(error, "--temperature: ")) &&
        (read_list(fields ? fields : "0", &headings[ROLE_FIELD], &field_list, &scratch, error) ||
         WITHIN(error, "--field: ")));
    for (CurveRole role = 0; role <= ROLE_FIELD && headings[role].role == role; role++) {
        CurveHeading *heading = &headings[role];
        if (context->has_units && !*heading->unit.text && heading_unit_kind(heading) != UNIT_NONE)
            heading->unit = heading_bare_unit(unit_usual(heading_unit_kind(heading)));
        TRY(heading_scale(heading, context->has_units, &curve->scales[role], error));
    }
    const bool is_local = headings[ROLE_QUANTITY].quantity == QUANTITY_VALUE;
    for (size_t f = 0; f < field_list.count; f++)
        for (size_t t = 0; t < temperature_list.count; t++)
            for (size_t term = 0; term < (is_local ? context->observed.count : 1); term++)
                TRY(curve_file_add(curve,
                                   (CurvePoint){.temperature = temperature_list.values[t],
                                                .field = field_list.values[f],
                                                .observed = is_local ? (int64_t)term : -1},
                                   error));
    return curve->count ||
           REFUSE(error, "the model has no terms to give the values of; name some with --observe");
}
