/* `qis estimate` computes the mean and the standard error of each term of a table, from single shots or their
 * counts. */
#include "io/shots/readout.h"
#include "io/tables/covariance.h"
#include "run/command.h"
#include "tasks/learn/shot_inputs.h"
#include "tasks/learn/shot_problem.h"

/* Up to this many Pauli products, a caller of the library gets the covariance of the means without asking,
 * since computing it costs less than reading the shots. */
enum { MOST_PRODUCTS_FOR_FREE_COVARIANCE = 300 };

/* Writes the summary lines, and the table of each term's mean and standard error. */
static void put_estimates(Output *output, const Table *table, const Lattice *lattice, const char *spins,
                          const ShotReader *reader)
{
    const Conditions *conditions = &reader->conditions;
    const bool has_errors = reader->unit_shots > 0;
    if (has_errors)
        output_summary_whole(output, "shots", reader->estimator->weight * reader->unit_shots);
    if (reader->correlation.inflation > 1)
        output_summary_whole(output, "effective_shots",
                             reader->estimator->weight / reader->correlation.inflation);
    if (has_errors && reader->post_selects)
        output_summary_whole(output, "discarded", reader->discarded * reader->unit_shots);
    if (reader->stated_beta > 0)
        output_summary_number(output, "beta", reader->stated_beta);
    if (lattice->name)
        output_summary(output, "lattice", lattice->name);
    if (spins)
        output_summary(output, "spins", spins);
    output_titles(output, has_errors ? "term,value,error" : "term,value");
    output_titles(output, conditions->has_beta ? "beta" : "");
    for (size_t j = 0; j < table->count; j++) {
        output_text(output, table->labels[j]);
        output_number(output, table->numbers[j]);
        if (has_errors)
            output_number(output, table->errors[j]);
        if (conditions->has_beta)
            output_number(output, conditions->beta);
    }
}

static bool estimate_terms(const Options *options, Outcome *outcome, Error *error)
{
    Notes *notes = &outcome->notes;
    SCOPED_INPUTS(inputs);
    TableContext *context = &inputs.context;
    SCOPED_TABLE(table);
    SCOPED_SOURCE(source);
    AT_SCOPE_END(estimator_close) Estimator estimator = {0};
    const char *covariance_path = options_covariance_file(options);
    if (!options->values[OPTION_TERMS])
        return REFUSE(error, "qis estimate needs --terms TABLE, which lists the terms to estimate");
    TRY(covariance_check_path(covariance_path, option_is_on(options, OPTION_FORCE), error) &&
        inputs_open(&inputs, options, notes, error) &&
        table_read(&table, options->values[OPTION_TERMS], TABLE_TERMS, context, error) &&
        lattice_require_finite(&context->lattice, "qis estimate", error) && shot_terms_check(&table, error));
    const bool wants_covariance =
        options->values[OPTION_COVARIANCE] ||
        (options->memory_inputs && terms_products(&table.terms) <= MOST_PRODUCTS_FOR_FREE_COVARIANCE);
    EstimatorOptions wanted = {wants_covariance, !option_is_on(options, OPTION_INDEPENDENT), NULL};
    TRY(readout_read(&wanted.readout, options->values[OPTION_READOUT], &context->sites,
                     options->memory_inputs, &table.pool, notes, error) &&
        estimator_open(&estimator, &table.terms, site_map_places(&context->sites), wanted, error));
    const char *spins = spins_are_large(context->spins) ? spins_format(context->spins, &table.pool) : NULL;
    double *covariance = wants_covariance ? record_put(&outcome->record, "result/covariance", ENTRY_REAL,
                                                       TABLE(table.count, table.count), NULL)
                                          : NULL;
    ShotReader reader = {.source = &source,
                         .estimator = &estimator,
                         .terms = &table.terms,
                         .sites = &context->sites,
                         .options = shot_inputs_options(options, context),
                         .notes = notes};
    TRY(pool_check(&table.pool, error) && record_check(&outcome->record, error) &&
        source_open(&source, options->operand, options->memory_inputs, error) && shots_read(&reader, error));
    if (options->values[OPTION_COVARIANCE] && reader.unit_shots == 0)
        return REFUSE(error, "%s: --covariance needs counts, or probabilities with --shots", source.name);
    TRY(shot_table_fill(&table, &reader, &estimator, covariance, error));
    if (reader.unit_shots == 0)
        record_remove(&outcome->record, "result/covariance");
    /* The covariance is written first, so that it cannot land in the middle of the table if both go to the
     * same stream. */
    const bool is_written =
        !covariance_path || covariance_write(covariance_path, table.labels, covariance, table.count, error);
    put_estimates(&outcome->output, &table, &context->lattice, spins, &reader);
    return is_written;
}

const Command command_estimate = {.name = "estimate",
                                  .operand = "SHOTS",
                                  .purpose = "Turns measurement records into a table of values and errors",
                                  .example = "qis estimate counts.txt --terms terms.csv --site0 left",
                                  .options = "terms|covariance|force" OPTIONS_OF_TERMS OPTIONS_OF_SHOTS,
                                  .writes_covariance = true,
                                  .act = estimate_terms};
