#include "tasks/curve/curve_inputs.h"

#include <math.h>
#include <string.h>

#include "io/tables/covariance.h"
#include "io/text/number.h"
#include "tasks/common/inputs.h"
#include "tasks/curve/curve_options.h"
#include "tasks/curve/record_curves.h"

bool curve_inputs_are_given(const Options *options)
{
    for (OptionId id = OPTION_CURVE; id <= OPTION_AXIS; id++)
        if (options->values[id])
            return true;
    return false;
}

static bool check_options(const Options *options, const ProblemType *type, Error *error)
{
    static const struct {
        OptionId id;
        bool suits_fit;
        const char *instead;
    } refused[] = {{OPTION_BETA, true, "Each point has its own temperature"},
                   {OPTION_PRIOR, false, "Put its terms into the model"},
                   {OPTION_SHOTS, true, "See --noise"},
                   {OPTION_SLACK, false, "Give each point an error"},
                   {OPTION_METHOD, false, "They have one method"}};
    const char *const *values = options->values;
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        if (values[refused[i].id] && !(refused[i].suits_fit && type->direction == DIRECTION_INVERSE))
            return REFUSE(error, "--%s does not go with curves. %s", option_name(refused[i].id),
                          refused[i].instead);
    if (values[OPTION_BETA] && !isnormal(option_number(options, OPTION_BETA, 1)))
        return REFUSE(error, "the --beta of a fit must be above 0, and finite");
    if (type->direction == DIRECTION_INVERSE)
        return options->further_count ||
               REFUSE(error, "qis fit needs a MODEL and at least one CURVE; see qis fit --help");
    return curve_options_check(options, error);
}

/* Sets the model's unit of energy, from its comment "# units:" or from `given`, the text of --units. If both
 * are present, they must agree. */
static bool read_units(CurveInput *input, const char *given, Error *error)
{
    const Statement *stated = &input->table->statements[STATED_UNITS];
    double kelvins = 0;
    input->units = stated->text ? stated->text : given;
    input->kelvins = 1;
    input->context.has_units = input->units;
    input->context.units = input->units;
    TRY(statement_check(stated, input->table->name, error) &&
        (!given || unit_read(given, UNIT_ENERGY, &input->kelvins, error) || WITHIN(error, "--units: ")) &&
        (!stated->text || unit_read(stated->text, UNIT_ENERGY, &kelvins, error) ||
         AT_LINE(error, input->table->name, stated->line)));
    if (given && stated->text && kelvins != input->kelvins)
        return REFUSE(
            error, "%s:%zu: the model is in %s, but --units says %s. It converts nothing; change one of them",
            input->table->name, stated->line, stated->text, given);
    input->kelvins = stated->text ? kelvins : input->kelvins;
    return true;
}

/* A model with a column of errors is the output of a fit, in which a fixed row has the error 0. Such rows
 * stay fixed. */
static void fix_rows_without_error(const CurveInput *input)
{
    const Table *table = input->table;
    for (size_t row = 0; input->type->direction == DIRECTION_INVERSE && table->errors && row < table->count;
         row++)
        if (table->errors[row] == 0 && table->lower[row] < table->upper[row]) {
            table->lower[row] = table->upper[row] = table->numbers[row];
            notes_add(input->context.tables->notes, "%s:%zu: '%.60s' stays fixed, since its error is 0",
                      table->name, table->lines[row], table->labels[row]);
        }
}

/* Reads the units, the sites per mole and the field's axis from the options and from the model file's
 * comments, such as "# units: K". The output of a fit has those comments, so that it gives the same curves
 * when read as a model. */
static bool read_units_per_and_axis(CurveInput *input, const Options *options, Error *error)
{
    const Statement *stated = input->table->statements;
    const char *name = input->table->name;
    double axis[AXES];
    TRY(read_units(input, options->values[OPTION_UNITS], error) &&
        curve_per_read(&stated[STATED_PER], name, &input->per, error) &&
        statement_check(&stated[STATED_AXIS], name, error) &&
        (!stated[STATED_AXIS].text || axis_read(stated[STATED_AXIS].text, axis, error) ||
         AT_LINE(error, name, stated[STATED_AXIS].line)) &&
        (!options->values[OPTION_AXIS] || axis_read(options->values[OPTION_AXIS], axis, error) ||
         WITHIN(error, "--axis: ")));
    fix_rows_without_error(input);
    input->context.kelvins = input->kelvins;
    input->context.given_beta = options->values[OPTION_BETA] ? option_number(options, OPTION_BETA, 1) : 0;
    input->per = option_number(options, OPTION_PER, input->per);
    input->axis = options->values[OPTION_AXIS] ? options->values[OPTION_AXIS] : stated[STATED_AXIS].text;
    if (stated[STATED_FIELD].text && strchr("0123456789.", *stated[STATED_FIELD].text))
        notes_add(input->context.tables->notes,
                  "%s:%zu: this comment is not taken for a field, which belongs to a curve", name,
                  stated[STATED_FIELD].line);
    return true;
}

/* Resolves a conflict between a curve file and --axis or --per. In a fit the file wins, since it says how
 * the curve was measured. In a simulation the options win. */
static void resolve_axis_and_per(const CurveInput *input, const Options *options, CurveFile *curve)
{
    Notes *notes = input->context.tables->notes;
    const bool yields = input->type->direction == DIRECTION_FORWARD;
    const char *outcome = yields ? "takes its place" : "does not apply to it";
    if (curve->axis && options->values[OPTION_AXIS] && !text_among(curve->axis, input->axis))
        notes_add(notes, "%s states its own axis, and --axis %s", curve->name, outcome);
    if (curve->per > 0 && options->values[OPTION_PER] && curve->per != input->per)
        notes_add(notes, "%s says that it is per %g, and --per %s", curve->name, curve->per, outcome);
    curve->axis = yields && options->values[OPTION_AXIS] ? NULL : curve->axis;
    curve->per = yields && options->values[OPTION_PER] ? 0 : curve->per;
}

/* Reads --resolution, which is in the model's unit unless it names another. */
static bool read_resolution(CurveContext *context, const char *text, Error *error)
{
    context->given_resolution = -1;
    if (text && context->has_units && number_is_plausible(text))
        return (energy_read(text, false, &context->given_resolution, error) &&
                (context->given_resolution *= context->kelvins) >= 0) ||
               WITHIN(error, "--resolution: ");
    return !text || energy_read(text, context->has_units, &context->given_resolution, error) ||
           WITHIN(error, "--resolution: ");
}

static bool has_summary_line(const Source *source, const char *key)
{
    for (size_t i = 0; i < source->comment_count; i++)
        if (strncmp(source->comments[i] + strspn(source->comments[i], "# "), key, strlen(key)) == 0)
            return true;
    return false;
}

/* Warns of what a fit assumes about a table of values. The output of qis estimate has the summary line
 * "shots:". So has that of qis simulate, which names its engine too, and draws each value independently. */
static void warn_of_assumptions(const CurveFile *curve, const Source *source, const Options *options,
                                bool is_beta_assumed)
{
    const bool is_estimate = has_summary_line(source, "shots:") && !has_summary_line(source, "engine:");
    if (is_estimate && !options->values[OPTION_COVARIANCE] && curve->count > 1 && curve->has_errors)
        source_warn(
            source,
            "its values are taken to be independent. If they come from the same shots, the error bars are "
            "wrong, often by a factor of 2: give their --covariance, or fit the records themselves");
    if (options->values[OPTION_COVARIANCE] && has_summary_line(source, "effective_shots:"))
        source_warn(
            source,
            "a covariance from correlated shots is noisy, so the error bars may be too small, and a right "
            "model may be called poor. Fit the records themselves");
    bool repeats_term = false;
    for (size_t i = 1; is_beta_assumed && i < curve->count; i++)
        repeats_term |= curve->points[i].observed == curve->points->observed &&
                        curve->points[i].field == curve->points->field;
    if (repeats_term)
        source_warn(source, "it has several values of one term, but no column 'temperature' or 'beta', so "
                            "all are taken at beta = 1");
}

/* Reads one file as a curve or, for a fit, perhaps as records. */
static bool read_curve_or_records(CurveFile *curve, const char *path, CurveInput *input,
                                  const Options *options, Error *error)
{
    AT_SCOPE_END(reread_input_free) RereadInput file = {0};
    SCOPED_SOURCE(source);
    bool are_records = false;
    TRY(reread_input_open(&file, path, options->memory_inputs, error) &&
        (input->type->direction != DIRECTION_INVERSE || record_curves_recognise(&file, &are_records, error)));
    if (are_records)
        return record_curves_read(curve, &file, input, options, error);
    TRY(reread_input_source(&file, &source, error) &&
        curve_file_read_source(curve, &source, &input->context, error));
    if (input->type->direction == DIRECTION_INVERSE)
        warn_of_assumptions(curve, &source, options, curve->takes_beta && !options->values[OPTION_BETA]);
    return true;
}

/* Refuses the options for records if there are none, and a --beta or --resolution that no curve has needed.
 */
static bool check_options_are_used(const CurveInput *input, const Options *options, Error *error)
{
    bool has_records = false;
    for (size_t c = 0; c < input->count; c++)
        has_records |= input->curves[c].block_count > 0;
    for (OptionId id = 0; id < OPTION_COUNT && !has_records; id++)
        if (options->values[id] && text_among(option_name(id), OPTIONS_OF_SHOTS))
            return REFUSE(error, "--%s is for records of shots, but the fit has only curves",
                          option_name(id));
    if (options->values[OPTION_RESOLUTION] && !options->values[OPTION_CURVE] &&
        !input->context.has_taken_resolution)
        return REFUSE(error, "--resolution is for spectra that state none, and there is no such curve");
    return !options->values[OPTION_BETA] || input->context.taken_beta > 0 ||
           REFUSE(error, "--beta does not go with these curves. Each point has its own temperature");
}

/* Reads the matrix of --covariance, which covers the points of all fitted curves, and takes their errors from
 * it. */
static bool read_covariance(CurveInput *input, const char *path, Pool *pool, Error *error)
{
    SCOPED_TABLE(points);
    SCOPED_SOURCE(source);
    TableContext *tables = input->context.tables;
    TermReader reader = table_term_reader(tables);
    CurveFile *const end = input->curves + input->count - input->has_held_out;
    points.name = end == input->curves + 1 ? input->curves->name : "the curves";
    for (const CurveFile *curve = input->curves; curve < end; curve++) {
        if (curve->block_count)
            return REFUSE(
                error, "%s has records, which give their own covariance, so --covariance does not go with it",
                curve->name);
        if (points.count + curve->count > MOST_CORRELATED_POINTS)
            return REFUSE(error, "--covariance takes at most %d points", MOST_CORRELATED_POINTS);
        for (const CurvePoint *point = curve->points; point < curve->points + curve->count; point++)
            TRY(point->observed >= 0
                    ? table_add_term(&points, input->context.observed.labels[point->observed], point->line,
                                     &reader, error)
                    : table_add_term(&points, pool_format(pool, "%s:%zu", curve->name, point->line),
                                     point->line, NULL, error));
    }
    double *covariance = ALLOC(pool, double, points.count *points.count);
    TRY(pool_check(pool, error) && source_open(&source, path, tables->memory_inputs, error) &&
        covariance_read(covariance, &source, &points, tables, error));
    input->covariance = covariance;
    size_t differing = 0;
    for (CurveFile *curve = input->curves; curve < end; curve++) {
        for (CurvePoint *point = curve->points; point < curve->points + curve->count;
             point++, covariance += points.count + 1) {
            if (!(*covariance > 0))
                return REFUSE(error, "%s gives %s:%zu no variance, but its residual is divided by that",
                              source.name, curve->name, point->line);
            if (curve->has_errors && fabs(sqrt(*covariance) - point->error) > 0.05 * point->error &&
                !differing++)
                notes_add(
                    tables->notes,
                    "%s:%zu: the error is %.3g, but %s gives %.3g. The covariance is used for all points",
                    curve->name, point->line, point->error, source.name, sqrt(*covariance));
            point->error = sqrt(*covariance);
        }
        curve->has_errors = true;
    }
    return true;
}

/* Reads the measured curves of a fit, and then that of --validate. For a simulation, reads the points from
 * the file of --like, or makes them from the options. */
static bool read_curves(CurveInput *input, const Options *options, Pool *pool, Error *error)
{
    const bool is_fit = input->type->direction == DIRECTION_INVERSE;
    const size_t count = is_fit ? options->further_count : 1;
    const char *const *paths = is_fit ? options->further_operands : &options->values[OPTION_LIKE];
    input->has_held_out = options->values[OPTION_VALIDATE];
    input->curves = ALLOC(pool, CurveFile, count + 1);
    TRY(pool_check(pool, error));
    while (input->count < count + input->has_held_out) {
        CurveFile *curve = &input->curves[input->count];
        const bool is_held_out = input->count++ == count;
        const char *path = is_held_out ? options->values[OPTION_VALIDATE] : paths[input->count - 1];
        TRY(path ? read_curve_or_records(curve, path, input, options, error)
                 : curve_options_make_points(input, options, error));
        for (size_t c = 0; c + 1 < input->count; c++)
            if (text_equal(paths[c], path))
                notes_add(input->context.tables->notes,
                          is_held_out ? "%s is also fitted, so it validates nothing"
                                      : "%s is given twice, so its points count twice",
                          path);
        resolve_axis_and_per(input, options, curve);
    }
    TRY(check_options_are_used(input, options, error) &&
        (!options->values[OPTION_COVARIANCE] ||
         read_covariance(input, options->values[OPTION_COVARIANCE], pool, error)));
    return !options->values[OPTION_OBSERVE] ||
           (options->values[OPTION_CURVE] && input->context.observed.count) ||
           REFUSE(error, "for a curve, --observe needs --curve value");
}

static void free_input(CurveInput *input)
{
    for (size_t c = 0; c < input->count; c++)
        pool_free(&input->curves[c].pool);
    table_free(&input->context.observed);
    pool_free(&input->model.pool);
}

bool curve_inputs_read(const Options *options, const ProblemType *type, Record *record, Notes *notes,
                       Error *error)
{
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    AT_SCOPE_END(free_input)
    CurveInput input = {
        .type = type,
        .table = &table,
        .context = {.tables = &inputs.context, .needs_values = type->direction == DIRECTION_INVERSE}};
    if (option_number(options, OPTION_NOISE, 0) > 0)
        record_put_real(record, "problem/noise", option_number(options, OPTION_NOISE, 0));
    TRY(check_options(options, type, error) && inputs_open(&inputs, options, notes, error));
    inputs.context.takes_bounds_alone = input.context.needs_values;
    return table_read(&table, options->operand, TABLE_MODEL, &inputs.context, error) &&
           read_units_per_and_axis(&input, options, error) &&
           read_resolution(&input.context, options->values[OPTION_RESOLUTION], error) &&
           curve_model_read(&input.model, &table, &input.context, error) &&
           read_curves(&input, options, &inputs.pool, error) && curve_problem_store(record, &input, error);
}
