/* From options to what the readers of tables need. */
#ifndef QIS_TASKS_COMMON_INPUTS_H
#define QIS_TASKS_COMMON_INPUTS_H

#include "io/problems/spin_problem.h"
#include "options/options.h"

/* Where lattices are looked for: $QIS_LATTICE_PATH, then the installed ones, then those of the sources. */
const char *const *inputs_lattice_paths(Pool *pool);

typedef struct {
    Pool pool;
    TableContext context;
} Inputs;

bool inputs_open(Inputs *inputs, const Options *options, Notes *notes, Error *error);
void inputs_close(Inputs *inputs);
#define SCOPED_INPUTS(name) AT_SCOPE_END(inputs_close) Inputs name = {0}

/* Reads the operand, and the tables that options name, as a problem of this task. */
bool inputs_read_spins(const Options *options, Task task, const Divergence *divergence, Record *record,
                       Notes *notes, Error *error);

/* The same for a table that is at hand. The options fill in what `input` lacks beside its task, divergence,
 * table and prior. */
bool inputs_store_spins(Inputs *inputs, const Options *options, SpinInput input, Record *record,
                        Error *error);

/* That of --site0. */
Side inputs_side(const Options *options);

#endif
