/* `qis paulis` multiplies each term of a Hamiltonian out, and prints one row per Pauli product. */
#include "run/command.h"
#include "tasks/common/inputs.h"

static bool put_products(Output *output, const Table *table, const SiteMap *sites, Error *error)
{
    output_titles(output, "term,coefficient");
    for (size_t j = 0; j < table->count; j++)
        for (int64_t p = table->terms.start[j]; p < table->terms.start[j + 1]; p++) {
            SCOPED_POOL(scratch);
            const TermList alone = {1, (int64_t[]){0, 1}, (double[]){1}, &table->terms.pauli[p]};
            const char *product = term_format(&alone, 0, sites, &scratch);
            TRY(pool_check(&scratch, error));
            output_text(output, product);
            output_number(output, table->numbers[j] * table->terms.weight[p]);
        }
    return true;
}

static bool print_paulis(const Options *options, Outcome *outcome, Error *error)
{
    SCOPED_INPUTS(inputs);
    SCOPED_TABLE(table);
    const TableContext *context = &inputs.context;
    TRY(inputs_open(&inputs, options, &outcome->notes, error) &&
        table_read(&table, options->operand, TABLE_HAMILTONIAN, &inputs.context, error) &&
        lattice_require_finite(&context->lattice, "qis paulis", error));
    if (spins_are_large(context->spins))
        return REFUSE(error, "%s has a spin above 1/2, so it is no sum of Pauli products", table.name);
    output_summary_whole(&outcome->output, "sites",
                         fmax((double)context->sites.span, (double)lattice_span(&context->lattice)));
    if (table.has_beta || table.stated_beta > 0)
        output_summary_number(&outcome->output, "beta", table.has_beta ? table.beta : table.stated_beta);
    return put_products(&outcome->output, &table, &context->sites, error);
}

const Command command_paulis = {.name = "paulis",
                                .operand = "HAMILTONIAN",
                                .purpose = "Multiplies a Hamiltonian's terms out into Pauli products",
                                .example = "qis paulis hamiltonian.csv --lattice chain:8",
                                .options = "lattice|site0",
                                .act = print_paulis};
