#include "run/command.h"
#include "tasks/common/inputs.h"
#include "tasks/curve/curve_inputs.h"
#include "tasks/simulate/drawn_records.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    return curve_inputs_are_given(options)
               ? curve_inputs_read(options, TASK_CURVE, record, notes, error)
               : inputs_read_spins(options, TASK_SIMULATE, &divergence_kl, record, notes, error);
}

static bool draws_records(const Options *options)
{
    return options->values[OPTION_BASES];
}

const Command command_simulate = {
    .name = "simulate",
    .operand = "HAMILTONIAN",
    .purpose = "Computes the thermal values of a Hamiltonian's terms, a curve, or records",
    .example = "qis simulate hamiltonian.csv --beta 0.5 --shots 10000 --seed 1",
    .act = drawn_records_act,
    .read = read_problem,
    .is_act = draws_records};
