#include "cli/command.h"
#include "cli/inputs.h"
#include "io/examples.h"

static const char *loss_name(size_t index)
{
    return index == 0 ? "exponential" : index == 1 ? "logistic" : NULL;
}

/* The two losses are the conjugates of two divergences. */
static bool read_problem(const Arguments *arguments, Record *record, Notes *notes, Error *error)
{
    size_t loss = 0;
    TRY(option_choice(arguments, OPTION_LOSS, loss_name, &loss, error));
    const Divergence *divergence = loss ? &divergence_fermi_dirac : &divergence_kl;
    if (!arguments->values[OPTION_EXAMPLES])
        return inputs_read_spins(arguments, TASK_BOOST, divergence, record, notes, error);
    SCOPED_SOURCE(source);
    return source_open(&source, arguments->operand, error) &&
           examples_read(record, &source, divergence, error);
}

const Command command_boost = {.name = "boost",
                               .operand = "INPUT",
                               .purpose =
                                   "Minimises a partition function over terms, or a loss over examples",
                               .example = "qis boost examples.csv --examples --loss logistic",
                               .read = read_problem};
