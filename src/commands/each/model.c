/* `qis model` prints the terms and coefficients of a named model, such as heisenberg, on a lattice.
 * --disorder W adds to each coefficient a uniform random number between -W and W. */
#include <string.h>

#include "base/random.h"
#include "io/terms/members.h"
#include "io/text/number.h"
#include "model/lattices/spin_model.h"
#include "run/command.h"
#include "tasks/common/inputs.h"

static LongText parameter_names(const SpinModel *model)
{
    LongText names = {""};
    for (size_t p = 0; p < MOST_PARAMETERS && model->parameters[p].name; p++)
        list_text_add(&names, model->parameters[p].name);
    return names;
}

/* Sets the model's parameters from the text of --set, such as "J=1,h=0.5". */
static bool set_parameters(SpinModel *model, const char *list, Error *error)
{
    SCOPED_FIELDS(settings);
    TRY(fields_split(&settings, list, ',', error));
    for (size_t i = 0; i < settings.count; i++) {
        char *value = settings.cells[i];
        const char *name = text_trim(strsep(&value, "="));
        Parameter *parameter = spin_model_parameter(model, name);
        if (!parameter || !value)
            return REFUSE(error, "--set takes NAME=VALUE for the parameters of %s, which are %s; not '%.40s'",
                          model->name, parameter_names(model).text, name);
        TRY(number_read(text_trim(value), parameter->name, &parameter->value, error));
    }
    return true;
}

/* Adds a row for each bond or site that the term covers. With `is_tied`, adds one row for their sum, so that
 * they share a coefficient. Each row is parsed as a term, so that the printed table is sure to be
 * readable. */
static bool add_rows(Table *table, const char *term, double coefficient, TableContext *context, bool is_tied,
                     Error *error)
{
    SCOPED_POOL(scratch);
    TermReader reader = table_term_reader(context);
    const char **texts;
    size_t count;
    TRY(term_per_member(term, is_tied ? NULL : reader.lattice, &scratch, &texts, &count, error));
    for (size_t m = 0; m < count; m++) {
        TRY(table_add_term(table, texts[m], 0, &reader, error));
        table->numbers[table->count - 1] = coefficient;
    }
    return true;
}

static void put_summary(Output *output, const SpinModel *model, const Lattice *lattice, double disorder,
                        double seed)
{
    char parameters[2 * sizeof(ShortText) * MOST_PARAMETERS] = "";
    for (size_t p = 0, used = 0; p < MOST_PARAMETERS && model->parameters[p].name; p++)
        used += (size_t)snprintf(parameters + used, sizeof parameters - used, "%s%s=%s", p ? "," : "",
                                 model->parameters[p].name, format_number(model->parameters[p].value).text);
    output_summary(output, "model", model->name);
    output_summary(output, "formula", model->formula);
    output_summary(output, "parameters", parameters);
    if (disorder > 0) {
        output_summary_number(output, "disorder", disorder);
        output_summary_count(output, "seed", (int64_t)seed);
    }
    output_summary(output, "lattice", lattice->name);
    output_summary_count(output, "sites", lattice->torus.sites ? 1 : lattice_span(lattice));
}

static bool print_model(const Options *options, Outcome *outcome, Error *error)
{
    Output *output = &outcome->output;
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    const char *const *values = options->values;
    const Lattice *lattice = &inputs.context.lattice;
    SpinModel model;
    TRY(spin_model_find(options->operand, &model, error) &&
        (!values[OPTION_SET] || set_parameters(&model, values[OPTION_SET], error)));
    if (!values[OPTION_LATTICE] || (values[OPTION_TIED] && values[OPTION_PER_BOND]))
        return REFUSE(error, values[OPTION_LATTICE] ? "--tied and --per-bond exclude each other"
                                                    : "qis model needs --lattice, as in --lattice chain:8");
    const double disorder = option_number(options, OPTION_DISORDER, model.disorder),
                 seed = option_number(options, OPTION_SEED, 0);
    TRY(inputs_open(&inputs, options, &outcome->notes, error) &&
        spins_check_fit(inputs.context.spins, lattice_span(lattice), error) &&
        (disorder == 0 || lattice_require_finite(lattice, "disorder", error)));
    for (const ModelTerm *term = model.terms; term < model.terms + MOST_MODEL_TERMS && term->term; term++) {
        const double coefficient = spin_model_coefficient(&model, term);
        const bool has_members = lattice->bond_count || strstr(term->term, "@site");
        if ((coefficient != 0 || model.disorder > 0) && has_members)
            TRY(add_rows(&table, term->term, coefficient, &inputs.context,
                         values[OPTION_TIED] || (lattice->torus.sites && !values[OPTION_PER_BOND]), error) ||
                (spins_are_large(inputs.context.spins) && !strchr(term->term, 'S') &&
                 REFUSE(error,
                        "the model %s has Pauli matrices, so it is only for spins 1/2; see xxz and xyz",
                        model.name)));
    }
    if (!table.count)
        return REFUSE(error,
                      "the Hamiltonian has no terms: the lattice has no bonds, or the parameters are zero");
    const char *spins = spins_format(inputs.context.spins, &table.pool);
    TRY(pool_check(&table.pool, error));
    put_summary(output, &model, lattice, disorder, seed);
    if (spins_are_large(inputs.context.spins))
        output_summary(output, "spins", spins);
    if (inputs.context.ions.text)
        output_summary(output, "ions", inputs.context.ions.text);
    output_titles(output, "term,coefficient");
    Random random = random_stream((uint64_t)seed, 0);
    for (size_t j = 0; j < table.count; j++) {
        output_text(output, table.labels[j]);
        output_number(output, table.numbers[j] + disorder * (2 * random_uniform(&random) - 1));
    }
    return true;
}

static void list_models(FILE *file)
{
    fputs("\nModels:\n", file);
    SpinModel model;
    Error error;
    for (size_t i = 0; spin_model_name(i) && spin_model_find(spin_model_name(i), &model, &error); i++)
        fprintf(file, "  %-12s%s\n", model.name, model.formula);
}

const Command command_model = {.name = "model",
                               .operand = "NAME",
                               .purpose = "Prints the Hamiltonian table of a named model on a lattice",
                               .example = "qis model heisenberg --lattice kagome:2x2 --set J=-1",
                               .more_help = list_models,
                               .options = "set|tied|disorder|lattice|per-bond|spins|ions|seed",
                               .act = print_model};
