#include "cli/command.h"

const Command command_resume = {.name = "resume",
                                .operand = "RUN.h5",
                                .purpose = "Continues a run from its file alone, and prints its result",
                                .example = "mpirun -np 4 qis resume run.h5 --tol 1e-10"};
