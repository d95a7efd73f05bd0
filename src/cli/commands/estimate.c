#include <math.h>
#include <sys/stat.h>

#include "cli/command.h"
#include "io/problems/covariance.h"
#include "io/shots/shots.h"
#include "io/text/writer.h"
#include "run/options/inputs.h"

enum { MOST_NAMED = 5 };

static bool check_measured(const Table *table, const double *values, const ShotReader *reader, Error *error)
{
    char names[MOST_NAMED * 70] = "";
    size_t missing = 0, first = 0, used = 0;
    for (size_t j = 0; j < table->count; j++)
        if (isnan(values[j]) && missing++ < MOST_NAMED) {
            first = used ? first : j;
            used += (size_t)snprintf(names + used, sizeof names - used, "%s'%.60s'", used ? ", " : "",
                                     table->labels[j]);
        }
    return !missing || REFUSE(error,
                              "%s:%zu: no record measures %s%s. The records of %s have %zu sites%s, and a "
                              "term needs its own bases on its sites",
                              table->name, table->lines[first], names,
                              missing > MOST_NAMED ? " and more" : "", reader->source->name, reader->width,
                              reader->has_named_sites ? ", which their header names" : "");
}

static void print_estimates(const Table *table, const Lattice *lattice, const char *spins,
                            const ShotReader *reader, const double *values, const double *errors)
{
    const Conditions *conditions = &reader->conditions;
    const bool has_errors = reader->unit_shots > 0;
    if (has_errors)
        printf("# shots: %.0f\n", reader->estimator->weight * reader->unit_shots);
    if (has_errors && reader->post_selects)
        printf("# discarded: %.0f\n", reader->discarded * reader->unit_shots);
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

static ShotOptions shot_options_of(const Options *options, const TableContext *context)
{
    return (ShotOptions){.site0 = context->site0,
                         .sites = context->given_sites > 0 ? (size_t)context->given_sites : 0,
                         .base = !options->values[OPTION_OUTCOMES]         ? BASE_UNKNOWN
                                 : option_choice(options, OPTION_OUTCOMES) ? BASE_DECIMAL
                                                                           : BASE_BINARY,
                         .chosen_register = (int)option_number(options, OPTION_REGISTER, 0),
                         .columns = options->values[OPTION_COLUMNS],
                         .transposes = option_is_on(options, OPTION_TRANSPOSE),
                         .shots = option_number(options, OPTION_SHOTS, 0)};
}

/* A pipe or a device has nothing to lose. */
static bool check_output(const char *path, const Options *options, Error *error)
{
    struct stat status;
    return !path || option_is_on(options, OPTION_FORCE) || stat(path, &status) != 0 ||
           !S_ISREG(status.st_mode) ||
           REFUSE(error, "%s exists. Write the covariance to another file, or overwrite it with --force",
                  path);
}

static bool check_spins(const Table *table, Error *error)
{
    for (size_t j = 0; j < table->count; j++)
        for (int64_t p = table->terms.start[j]; p < table->terms.start[j + 1]; p++)
            if (pauli_has_large_spin(&table->terms.pauli[p]))
                return REFUSE(error,
                              "%s:%zu: '%.60s' acts on a spin above 1/2, but qis estimate reads only records "
                              "with two outcomes a site",
                              table->name, table->lines[j], table->labels[j]);
    return true;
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
    TRY(check_output(covariance_path, options, error) && inputs_open(&inputs, options, notes, error) &&
        table_read(&table, options->values[OPTION_TERMS], TABLE_TERMS, &inputs.context, error) &&
        lattice_require_finite(&inputs.context.lattice, "qis estimate", error) &&
        check_spins(&table, error) &&
        estimator_open(&estimator, &table.terms, site_map_places(&inputs.context.sites), covariance_path,
                       error));
    const char *spins =
        spins_are_large(inputs.context.spins) ? spins_format(inputs.context.spins, &table.pool) : NULL;
    double *values = TAKE(&table.pool, double, table.count), *errors = TAKE(&table.pool, double, table.count);
    double *covariance = covariance_path ? TAKE(&table.pool, double, table.count *table.count) : NULL;
    ShotReader reader = {.source = &source,
                         .estimator = &estimator,
                         .sites = &inputs.context.sites,
                         .options = shot_options_of(options, &inputs.context),
                         .notes = notes};
    TRY(pool_check(&table.pool, error) && source_open(&source, options->operand, error) &&
        shots_read(&reader, error));
    if (covariance && reader.unit_shots == 0)
        return REFUSE(error, "%s: --covariance needs counts, or probabilities with --shots", source.name);
    estimator_finish(&estimator, reader.unit_shots > 0 ? reader.unit_shots : 1, values, errors, covariance);
    TRY(check_measured(&table, values, &reader, error));
    print_estimates(&table, &inputs.context.lattice, spins, &reader, values, errors);
    return !covariance || covariance_write(covariance_path, table.labels, covariance, table.count, error);
}

const Command command_estimate = {.name = "estimate",
                                  .operand = "SHOTS",
                                  .purpose = "Turns measurement records into a table of values and errors",
                                  .example = "qis estimate counts.txt --terms terms.csv --site0 left",
                                  .act = act};
