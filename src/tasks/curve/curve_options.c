#include "tasks/curve/curve_options.h"

#include "io/curves/curve_grid.h"
#include "tasks/curve/spectroscopy_problem.h"

/* Without --count, at most this many levels are printed. */
enum { USUAL_LEVEL_COUNT = 1000 };

static bool read_quantity(const char *text, CurveHeading *heading, Error *error)
{
    *heading = heading_read(text);
    if (heading->role != ROLE_QUANTITY || heading->is_negated)
        return name_find(text, quantity_name, "quantity", &(size_t){0}, error) &&
               REFUSE(error, "--curve takes a quantity");
    return heading->quantity != QUANTITY_TRANSITION ||
           REFUSE(error, "--curve levels prints the transitions from the lowest level. For others, give "
                         "--like a table with the columns from, to and transition");
}

bool curve_options_check(const Options *options, Error *error)
{
    const char *const *values = options->values;
    CurveHeading heading;
    if (values[OPTION_LIKE])
        return !(values[OPTION_CURVE] || values[OPTION_TEMPERATURE] || values[OPTION_FIELD] ||
                 values[OPTION_ENERGY] || values[OPTION_LEVEL_COUNT]) ||
               REFUSE(error, "--like takes the quantity and the points from its file, so it does not go with "
                             "--curve, --temperature, --field, --energy or --count");
    TRY(!values[OPTION_CURVE] || read_quantity(values[OPTION_CURVE], &heading, error));
    const bool is_levels = values[OPTION_CURVE] && heading.quantity == QUANTITY_LEVELS;
    if (!is_levels && !(values[OPTION_CURVE] && values[OPTION_TEMPERATURE]))
        return REFUSE(error, "--curve, --temperature, --field, --noise, --units, --per and --axis are for a "
                             "curve, which needs both --curve QUANTITY and --temperature LIST, or --like "
                             "CURVE, or --curve levels");
    if (is_levels && values[OPTION_TEMPERATURE])
        return REFUSE(error,
                      "levels do not depend on the temperature, so --temperature does not go with them");
    if (!is_levels && values[OPTION_LEVEL_COUNT])
        return REFUSE(error, "--count is for --curve levels");
    if (heading.quantity == QUANTITY_ENTROPY_CHANGE && !values[OPTION_FIELD])
        return REFUSE(error, "an entropy change is S(B) - S(0), and needs --field LIST");
    if (heading.quantity == QUANTITY_INTENSITY)
        return (values[OPTION_ENERGY] && values[OPTION_RESOLUTION]) ||
               REFUSE(error,
                      "a spectrum needs --energy LIST, and --resolution W with its Gaussian full width");
    return !(values[OPTION_ENERGY] || values[OPTION_RESOLUTION]) ||
           REFUSE(error, "--energy and --resolution are for --curve intensity");
}

/* Makes the model's coupling terms the operators whose thermal averages the curve gives. */
static bool observe_coupling_terms(CurveInput *input, Error *error)
{
    TermReader reader = table_term_reader(input->context.tables);
    const Table *table = input->table;
    for (size_t row = 0; row < table->count; row++)
        TRY(input->model.kinds[row] != ROW_COUPLING ||
            table_add_term(&input->context.observed, table->with_sites[row], table->lines[row], &reader,
                           error));
    return true;
}

static bool count_levels(CurveInput *input, const Options *options, size_t *count, Error *error)
{
    TableContext *tables = input->context.tables;
    TRY(curve_model_add_sites(&input->model, input->table, tables, error));
    const double states = spectroscopy_count_levels(tables);
    *count = (size_t)fmin(states, option_number(options, OPTION_LEVEL_COUNT, USUAL_LEVEL_COUNT));
    if (!options->values[OPTION_LEVEL_COUNT] && states > USUAL_LEVEL_COUNT)
        notes_add(tables->notes, "these are the lowest %d of %.6g levels; see --count", USUAL_LEVEL_COUNT,
                  states);
    return true;
}

bool curve_options_make_points(CurveInput *input, const Options *options, Error *error)
{
    const char *const *values = options->values;
    CurveGrid grid = {heading_read(values[OPTION_CURVE]), values[OPTION_TEMPERATURE], values[OPTION_FIELD],
                      values[OPTION_ENERGY], 0};
    return (grid.quantity.quantity != QUANTITY_LEVELS || count_levels(input, options, &grid.levels, error)) &&
           (grid.quantity.quantity != QUANTITY_VALUE ||
            (values[OPTION_OBSERVE] ? table_read(&input->context.observed, values[OPTION_OBSERVE],
                                                 TABLE_TERMS, input->context.tables, error)
                                    : observe_coupling_terms(input, error))) &&
           curve_grid_make(input->curves, &grid, &input->context, error);
}
