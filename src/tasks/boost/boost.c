#include "run/command.h"
#include "tasks/boost/examples.h"
#include "tasks/common/inputs.h"

/* The two losses are the conjugates of two divergences. */
static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    const Divergence *divergence =
        option_choice(options, OPTION_LOSS) == LOSS_LOGISTIC ? &divergence_fermi_dirac : &divergence_kl;
    if (!options->values[OPTION_EXAMPLES])
        return inputs_read_spins(options, TASK_BOOST, divergence, record, notes, error);
    SCOPED_SOURCE(source);
    return source_open(&source, options->operand, options->shelf, error) &&
           examples_read(record, &source, divergence, notes, error);
}

const Command command_boost = {.name = "boost",
                               .operand = "INPUT",
                               .purpose =
                                   "Minimises a partition function over terms, or a loss over examples",
                               .example = "qis boost examples.csv --examples --loss logistic",
                               .read = read_problem};
