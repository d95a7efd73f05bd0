/* From options to what the readers of tables need. */
#ifndef QIS_CLI_INPUTS_H
#define QIS_CLI_INPUTS_H

#include "cli/options.h"
#include "io/spin_problem.h"

/* Where lattices are looked for: $QIS_LATTICE_PATH, then the installed ones, then those of the sources. */
const char *const *inputs_lattice_paths(Pool *pool);

typedef struct {
    Pool pool;
    TableContext context;
} Inputs;

bool inputs_open(Inputs *inputs, const Arguments *arguments, Notes *notes, Error *error);
void inputs_close(Inputs *inputs);
#define SCOPED_INPUTS(name) AT_SCOPE_END(inputs_close) Inputs name = {0}

/* Reads the operand, and the tables that options name, as a problem of this task. */
bool inputs_read_spins(const Arguments *arguments, Task task, const Divergence *divergence, Record *record,
                       Notes *notes, Error *error);

/* Puts the options that are settings into the record. */
bool inputs_read_settings(const Arguments *arguments, Record *record, Error *error);

#endif
