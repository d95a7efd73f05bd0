#include "io/hdf5/problem_file.h"
#include "model/divergences/list.h"
#include "run/command.h"

static bool read_problem(const Options *options, Record *record, Notes *notes, Error *error)
{
    const char *name = options->values[OPTION_DIVERGENCE];
    const Divergence *divergence = &divergence_kl;
    return (!name || divergence_find(name, &divergence, error)) &&
           problem_file_read(record, options->operand, divergence, notes, error);
}

const Command command_project = {
    .name = "project",
    .operand = "PROBLEM.h5",
    .purpose = "Makes the Legendre-Bregman projection of a matrix onto linear constraints",
    .example = "qis project problem.h5 --divergence burg --method parallel -o run.h5",
    .starts_with_matrices = true,
    .read = read_problem};
