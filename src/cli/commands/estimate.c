#include "cli/command.h"
#include "io/problems/covariance.h"
#include "io/problems/shot_problem.h"
#include "io/text/writer.h"
#include "run/options/shot_inputs.h"

static void print_estimates(const Table *table, const Lattice *lattice, const char *spins,
                            const ShotReader *reader, const double *values, const double *errors)
{
    const Conditions *conditions = &reader->conditions;
    const bool has_errors = reader->unit_shots > 0;
    if (has_errors)
        printf("# shots: %.0f\n", reader->estimator->weight * reader->unit_shots);
    if (has_errors && reader->post_selects)
        printf("# discarded: %.0f\n", reader->discarded * reader->unit_shots);
    if (reader->stated_beta > 0)
        write_summary(stdout, "beta", phrase_number(reader->stated_beta).text);
    if (lattice->name)
        write_summary(stdout, "lattice", lattice->name);
    if (spins)
        write_summary(stdout, "spins", spins);
    printf("term,value%s%s\n", has_errors ? ",error" : "", conditions->has_beta ? ",beta" : "");
    for (size_t j = 0; j < table->count; j++) {
        write_cell(stdout, table->labels[j]);
        write_number(stdout, values[j]);
        if (has_errors)
            write_number(stdout, errors[j]);
        if (conditions->has_beta)
            write_number(stdout, conditions->beta);
        putchar('\n');
    }
}

static bool act(const Options *options, Notes *notes, Error *error)
{
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    SCOPED_SOURCE(source);
    AT_SCOPE_END(estimator_close) Estimator estimator = {0};
    const char *covariance_path = options->values[OPTION_COVARIANCE];
    if (!options->values[OPTION_TERMS])
        return REFUSE(error, "qis estimate needs --terms TABLE, which lists the terms to estimate");
    TRY(covariance_check_path(covariance_path, option_is_on(options, OPTION_FORCE), error) &&
        inputs_open(&inputs, options, notes, error) &&
        table_read(&table, options->values[OPTION_TERMS], TABLE_TERMS, &inputs.context, error) &&
        lattice_require_finite(&inputs.context.lattice, "qis estimate", error) &&
        shot_terms_check(&table, error) &&
        estimator_open(&estimator, &table.terms, site_map_places(&inputs.context.sites), covariance_path,
                       error));
    const char *spins =
        spins_are_large(inputs.context.spins) ? spins_format(inputs.context.spins, &table.pool) : NULL;
    double *values = TAKE(&table.pool, double, table.count), *errors = TAKE(&table.pool, double, table.count);
    double *covariance = covariance_path ? TAKE(&table.pool, double, table.count *table.count) : NULL;
    ShotReader reader = {.source = &source,
                         .estimator = &estimator,
                         .terms = &table.terms,
                         .sites = &inputs.context.sites,
                         .options = shot_inputs_options(options, &inputs.context),
                         .notes = notes};
    TRY(pool_check(&table.pool, error) && source_open(&source, options->operand, error) &&
        shots_read(&reader, error));
    if (covariance && reader.unit_shots == 0)
        return REFUSE(error, "%s: --covariance needs counts, or probabilities with --shots", source.name);
    estimator_finish(&estimator, reader.unit_shots > 0 ? reader.unit_shots : 1, values, errors, covariance);
    TRY(shot_values_check(&table, values, &reader, error));
    print_estimates(&table, &inputs.context.lattice, spins, &reader, values, errors);
    return !covariance || covariance_write(covariance_path, table.labels, covariance, table.count, error);
}

const Command command_estimate = {.name = "estimate",
                                  .operand = "SHOTS",
                                  .purpose = "Turns measurement records into a table of values and errors",
                                  .example = "qis estimate counts.txt --terms terms.csv --site0 left",
                                  .act = act};
