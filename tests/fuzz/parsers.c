/* The libFuzzer harness of every text parser. PARSER in the environment names one; see ./run. */
#include <stdint.h>
#include <stdlib.h>

#include "io/lattices/lattice_file.h"
#include "io/shots/shots.h"
#include "io/tables/covariance.h"
#include "tasks/boost/examples.h"
#include "tasks/common/spin_problem.h"
#include "tasks/curve/curve_problem.h"
#include "tasks/tasks.h"

static const char *const paths[] = {SOURCE_LATTICES, NULL};

static bool read_known_table(Table *table, TableContext *context, Error *error)
{
    static const char text[] = "Z0,0.1\nZ0 Z1,0.2\nX0 + Y2,0.3\n";
    SCOPED_SOURCE(source);
    return source_open_memory(&source, "known", text, sizeof text - 1, error) &&
           table_read_source(table, &source, TABLE_DATA, context, error);
}

/* The input's length varies the options. */
static bool parse_table(Source *source, TableContext *context, size_t variant, Error *error)
{
    SCOPED_TABLE(table);
    AT_SCOPE_END(record_free) Record record = {0};
    const TableKind kind = (TableKind)(variant / 3 % 3);
    const SpinInput input = {.type = kind == TABLE_DATA ? &task_infer.problem : &task_simulate.problem,
                             .divergence = &divergence_kl,
                             .beta = 1,
                             .table = &table,
                             .slack = -1};
    context->per_bond = variant / 9 % 2;
    context->lattice_paths = variant / 18 % 2 ? NULL : paths;
    return table_read_source(&table, source, kind, context, error) &&
           spin_problem_store(&record, &input, context, error);
}

static bool parse_shots(Source *source, TableContext *context, size_t variant, Error *error)
{
    SCOPED_TABLE(table);
    AT_SCOPE_END(estimator_close) Estimator estimator = {0};
    ShotReader reader = {.source = source,
                         .estimator = &estimator,
                         .terms = &table.terms,
                         .sites = &context->sites,
                         .notes = context->notes,
                         .options = {.site0 = context->site0,
                                     .sites = variant / 3 % 4 ? 0 : 3,
                                     .base = variant % 7 < 2 ? 1 + variant % 7 : 0,
                                     .chosen_register = variant % 11 == 0,
                                     .columns = variant % 13 == 0   ? "count,spins"
                                                : variant % 13 == 1 ? "outcome,outcome"
                                                                    : NULL,
                                     .transposes = variant % 17 == 0,
                                     .shots = variant % 5 ? 0 : 100}};
    double values[3], errors[3], covariance[9];
    TRY(read_known_table(&table, context, error) &&
        estimator_open(&estimator, &table.terms, site_map_places(&context->sites),
                       (EstimatorOptions){variant % 2, true, NULL}, error) &&
        shots_read(&reader, error));
    return estimator_finish(&estimator, 1, reader.correlation, values, errors,
                            variant % 2 ? covariance : NULL, error);
}

static bool parse_lattice(Source *source, TableContext *context, size_t variant, Error *error)
{
    AT_SCOPE_END(lattice_free) Lattice cell = {0};
    const int lengths[] = {1 + (int)(variant % 4), 2, 1};
    const bool is_open[] = {variant / 4 % 2, false, true};
    return lattice_read(&cell, source, context->notes, error) &&
           (!cell.axes || lattice_tile(&context->lattice, &cell, lengths, is_open, context->notes, error));
}

static bool parse_covariance(Source *source, TableContext *context, size_t variant, Error *error)
{
    (void)variant;
    SCOPED_TABLE(table);
    double covariance[9] = {0};
    return read_known_table(&table, context, error) &&
           covariance_read(covariance, source, &table, context, error);
}

static bool parse_examples(Source *source, TableContext *context, size_t variant, Error *error)
{
    (void)variant;
    AT_SCOPE_END(record_free) Record record = {0};
    return examples_read(&record, &task_boost.problem, source, &divergence_kl, context->notes, error);
}

/* One of the model and the curve is the input, and the other is known. */
static bool read_fit(Source *model, Source *curve, TableContext *context, size_t variant, Error *error)
{
    SCOPED_TABLE(table);
    AT_SCOPE_END(record_free) Record record = {0};
    CurveFile file = {0};
    CurveInput input = {.type = &task_fit.problem,
                        .table = &table,
                        .context = {.tables = context,
                                    .has_units = variant % 4,
                                    .units = variant % 4 ? "K" : NULL,
                                    .needs_values = true},
                        .count = 1,
                        .curves = &file,
                        .units = variant % 4 ? "K" : NULL,
                        .kelvins = 1};
    context->lattice_paths = paths;
    const bool success = table_read_source(&table, model, TABLE_MODEL, context, error) &&
                         curve_model_read(&input.model, &table, &input.context, error) &&
                         curve_file_read_source(&file, curve, &input.context, error) &&
                         curve_problem_store(&record, &input, error);
    pool_free(&file.pool);
    pool_free(&input.model.pool);
    table_free(&input.context.observed);
    return success;
}

static bool parse_curve(Source *source, TableContext *context, size_t variant, Error *error)
{
    static const char text[] = "S0.S1,1\ntheta,0\n";
    SCOPED_SOURCE(model);
    return source_open_memory(&model, "model", text, sizeof text - 1, error) &&
           read_fit(&model, source, context, variant, error);
}

static bool parse_model(Source *source, TableContext *context, size_t variant, Error *error)
{
    static const char text[] = "T [K],chi [m3/mol]\n1,1\n2,1\n3,1\n4,1\n";
    SCOPED_SOURCE(curve);
    return source_open_memory(&curve, "curve", text, sizeof text - 1, error) &&
           read_fit(source, &curve, context, variant, error);
}

static bool parse_lines(Source *source, TableContext *context, size_t variant, Error *error)
{
    (void)context, (void)variant;
    do
        TRY(source_next(source, error));
    while (source->line);
    return true;
}

/* Those that share a function differ in their seeds, and so in what they reach. */
static const struct {
    const char *name;
    bool (*parse)(Source *source, TableContext *context, size_t variant, Error *error);
} parsers[] = {{"table", parse_table},       {"json-table", parse_table}, {"dialects", parse_table},
               {"shots", parse_shots},       {"json-shots", parse_shots}, {"npy", parse_shots},
               {"gzip", parse_lines},        {"lattice", parse_lattice},  {"covariance", parse_covariance},
               {"examples", parse_examples}, {"curve", parse_curve},      {"model", parse_model}};

static const char *parser_name(size_t index)
{
    return index < COUNT_OF(parsers) ? parsers[index].name : NULL;
}

/* Beside what the sanitizers find, a refusal must have a message. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    SCOPED_SOURCE(source);
    AT_SCOPE_END(notes_free) Notes notes = {0};
    TableContext context = {.site0 = (Side)(length % 3), .notes = &notes};
    const char *name = getenv("PARSER");
    Error error = {0};
    size_t index;
    if (!name || !name_find(name, parser_name, "parser", &index, &error))
        abort();
    if (!(source_open_memory(&source, "input", bytes, length, &error) &&
          parsers[index].parse(&source, &context, length, &error)) &&
        !*error.message)
        abort();
    table_context_free(&context);
    return 0;
}
