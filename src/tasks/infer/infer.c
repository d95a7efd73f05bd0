#include "run/command.h"
#include "tasks/common/inputs.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    return inputs_read_spins(options, TASK_INFER, &divergence_kl, record, notes, error);
}

const Command command_infer = {.name = "infer",
                               .operand = "DATA",
                               .purpose =
                                   "Finds the Hamiltonian whose thermal state has the values of a table",
                               .example = "mpirun -np 2 qis infer data.csv -o run.h5",
                               .read = read_problem};
