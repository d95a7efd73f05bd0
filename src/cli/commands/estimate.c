#include <math.h>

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
                              "%s:%zu: no record measures %s%s. The records of %s have %zu sites, and a term "
                              "needs its own bases on its sites",
                              table->name, table->lines[first], names,
                              missing > MOST_NAMED ? " and more" : "", reader->source->name, reader->width);
}

static void print_estimates(const Table *table, const Lattice *lattice, double shots, const double *values,
                            const double *errors)
{
    printf("# shots: %.0f\n", shots);
    if (lattice->name)
        write_summary(stdout, "lattice", lattice->name);
    puts("term,value,error");
    for (size_t j = 0; j < table->count; j++) {
        write_cell(stdout, table->labels[j]);
        write_number(stdout, values[j]);
        write_number(stdout, errors[j]);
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
    TRY(inputs_open(&inputs, options, notes, error) &&
        table_read(&table, options->values[OPTION_TERMS], TABLE_TERMS, &inputs.context, error) &&
        estimator_open(&estimator, &table.terms, covariance_path, error));
    double *values = TAKE(&table.pool, double, table.count), *errors = TAKE(&table.pool, double, table.count);
    double *covariance = covariance_path ? TAKE(&table.pool, double, table.count *table.count) : NULL;
    ShotReader reader = {
        .source = &source, .estimator = &estimator, .site0 = inputs.context.site0, .notes = notes};
    TRY(pool_check(&table.pool, error) && source_open(&source, options->operand, error) &&
        shots_read(&reader, error));
    estimator_finish(&estimator, values, errors, covariance);
    TRY(check_measured(&table, values, &reader, error));
    print_estimates(&table, &inputs.context.lattice, estimator.shots, values, errors);
    return !covariance || covariance_write(covariance_path, table.labels, covariance, table.count, error);
}

const Command command_estimate = {.name = "estimate",
                                  .operand = "SHOTS",
                                  .purpose = "Turns measurement records into a table of values and errors",
                                  .example = "qis estimate counts.txt --terms terms.csv --site0 left",
                                  .act = act};
