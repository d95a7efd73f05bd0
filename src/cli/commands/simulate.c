#include "cli/command.h"
#include "run/options/inputs.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    return inputs_read_spins(options, TASK_SIMULATE, &divergence_kl, record, notes, error);
}

const Command command_simulate = {.name = "simulate",
                                  .operand = "HAMILTONIAN",
                                  .purpose = "Computes the thermal values of a Hamiltonian's terms",
                                  .example = "qis simulate hamiltonian.csv --beta 0.5 --shots 10000 --seed 1",
                                  .read = read_problem};
