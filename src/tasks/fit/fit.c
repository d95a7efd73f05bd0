#include <stdio.h>

#include "run/command.h"
#include "tasks/curve/curve_inputs.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    return curve_inputs_read(options, TASK_FIT, record, notes, error);
}

static void print_formats(FILE *file)
{
    fputs("\nMODEL is a Hamiltonian of first guesses, with optional columns fixed, lower and upper,\n"
          "a line '# units: K', and optional rows g, g(0 3), theta and chi0. A CURVE has the columns\n"
          "temperature, optionally field and error, and one of chi, chiT, mu_eff, magnetization,\n"
          "heat_capacity, entropy, or term and value. Units stand in its header, as in 'T (K)'.\n",
          file);
}

const Command command_fit = {.name = "fit",
                             .operand = "MODEL CURVE...",
                             .purpose = "Fits couplings and g factors to curves over temperature and field",
                             .example = "qis fit model.csv chiT.csv heat.csv --axis powder -o run.h5",
                             .more_help = print_formats,
                             .read = read_problem};
