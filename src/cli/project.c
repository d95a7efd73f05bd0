#include "cli/command.h"
#include "io/problem_file.h"

static bool read_problem(const Arguments *arguments, Record *record, Notes *notes, Error *error)
{
    (void)notes;
    const char *name = arguments->values[OPTION_DIVERGENCE];
    const Divergence *divergence = &divergence_kl;
    return (!name || divergence_find(name, &divergence, error)) &&
           problem_file_read(record, arguments->operand, divergence, error);
}

const Command command_project = {
    .name = "project",
    .operand = "PROBLEM.h5",
    .purpose = "Makes the Legendre-Bregman projection of a matrix onto linear constraints",
    .example = "qis project problem.h5 --divergence burg --method parallel -o run.h5",
    .read = read_problem};
